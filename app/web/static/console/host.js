// @ts-check
// Whether these modules run in the console's own page, or as elements in a host's.
export const IS_EMBEDDED = !document.documentElement.hasAttribute("data-roster-console");

/** @param {string} path relative to Roster's root, which may be behind a path prefix */
export const onServer = (path) => new URL(`../../${path}`, import.meta.url);
