// What `check` says of the text: in a word, in a list, and at its lines.

import { known } from "../bridge/known.js";
import { fill, h } from "../parts/dom.js";
import { badge } from "../parts/notices.js";
import { count, prose } from "../parts/words.js";

const baseName = (path) => path.split("/").at(-1);
const isHere = ({ file, line }) => line && baseName(file) === baseName(known.status.file);

export function findings(editor) {
  const list = h("ul.findings", { "aria-label": "Mistakes and warnings" });
  const verdict = h("div.verdict", { role: "status" });

  function item(finding) {
    const { file, line, message, tone } = finding;
    const place = isHere(finding)
      ? h("button", { onclick: () => editor.goTo(line) }, `Line ${line}`)
      : line && h("strong", `${baseName(file)}, line ${line}`);
    return h("li", { "data-tone": tone }, place, h("span", prose(message)));
  }

  return {
    list,
    verdict,
    wait: () => fill(verdict, badge("plain", "Checking")),
    /** Without a report, the bridge could not be asked. */
    show(report) {
      const { mistakes = [], warnings = [] } = report ?? {};
      const toned = (tone) => (finding) => ({ ...finding, tone });
      const all = [...mistakes.map(toned("bad")), ...warnings.map(toned("warn"))];
      fill(list, all.map(item));
      editor.mark(all.filter(isHere));
      if (!report) fill(verdict, badge("plain", "Not checked"));
      else if (mistakes.length) fill(verdict, badge("bad", count(mistakes.length, "mistake")));
      else fill(verdict, badge("good", "No mistakes"));
    },
  };
}
