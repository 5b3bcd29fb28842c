// All that the linter takes from ts-morph, as plain values: its own exports go through getters.
const { Project, ts } = require('ts-morph');

module.exports = { Project, ts: { ...ts } };
