// `make lint` keeps ESLint under .tools/, where Node would not look.
const tools = require("node:module").createRequire(`${__dirname}/../../.tools/eslint/`);

const PARSE_HTML = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe", "srcdoc"];

module.exports = [
  tools("@eslint/js").configs.recommended,
  {
    languageOptions: { globals: tools("globals").browser },
    rules: {
      eqeqeq: "error",
      "no-console": "error",
      "no-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-syntax": [
        "error",
        ...PARSE_HTML.map((name) => ({
          selector: `Identifier[name="${name}"]`,
          message: "Names and errors must stay text; use h() of parts/dom.js.",
        })),
      ],
    },
  },
];
