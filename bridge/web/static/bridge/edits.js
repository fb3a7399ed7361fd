// Forms change the file through `edit`, which leaves every other word as it is.

import { ask, Refusal } from "./api.js";

/** What the file says at a path, and a way to change some keys there. Undefined removes a key. */
export async function openAt(path) {
  const { values } = await ask("values", { path });

  // A change elsewhere in the file is no reason to refuse.
  async function commit(changes) {
    const now = await ask("values", { path });
    if (JSON.stringify(now.values) !== JSON.stringify(values)) {
      throw new Refusal(
        "this has been changed in the file meanwhile; close the form and open it again",
      );
    }
    await ask("edit", { changes, revision: now.revision });
  }

  const change = ([key, value]) => ({
    path: [...path, key],
    ...(value === undefined ? { remove: true } : { value }),
  });
  return {
    values: values?.constructor === Object ? values : {},

    set: (keys) => commit(Object.entries(keys).map(change)),
    create: (value) => commit([{ path, value }]),
    remove: () => commit([{ path, remove: true }]),
  };
}
