// What a file's name says of its language.

/** TypeScript or JavaScript. */
export const isScript = (file: string): boolean => /\.([cm]?[jt]s|tsx)$/i.test(file);

export const isDiff = (file: string): boolean => /\.(patch|diff)$/i.test(file);

/** A header is read only through a file that includes it. */
export const isCOrDiff = (file: string): boolean => /\.c$/i.test(file) || isDiff(file);

/** Anything that the linter reads. */
export const isSource = (file: string): boolean =>
  isScript(file) || isCOrDiff(file) || /\.h$/i.test(file);
