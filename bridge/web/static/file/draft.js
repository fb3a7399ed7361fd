// Text that was typed and not saved. It outlasts other views, a reload and a new login, but not
// the tab, as it may hold a password.

const KEY = `draft ${location.pathname}`;

let kept = JSON.parse(sessionStorage.getItem(KEY)) ?? {};

/** `text` is the draft, `base` the file that it began as, and `shelved` an abandoned draft. */
export const draft = {
  get: () => kept,
  set(changes) {
    kept = { ...kept, ...changes };
    sessionStorage.setItem(KEY, JSON.stringify(kept));
  },
  isUnsaved: () => kept.text !== kept.base,
};

addEventListener("beforeunload", (event) => draft.isUnsaved() && event.preventDefault());
