const nothing = () => {};

/** A logger for the `neovim` package, whose own would take over `console`. */
export const QUIET = {
  level: "error",
  info: nothing,
  warn: nothing,
  error: nothing,
  debug: nothing,
};
