// Stands in for the modules of Node that ts-morph loads for real files and watchers, which the
// linter does not give it. They are slow to load.
module.exports = {};
