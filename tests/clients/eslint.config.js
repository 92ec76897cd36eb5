// For the console's files that start with `// @ts-check`, which `npm run check-console` passes in.
import js from "@eslint/js";
import globals from "globals";

export default [js.configs.recommended, { languageOptions: { globals: globals.browser } }];
