// Stands in for string-width, with which yargs measures help text. That starts an Intl.Segmenter,
// which is slow, and our help is ASCII.
export default (text) => text.length;
