// Preloaded to make the optional package look as if it were not installed.
const Module = require('node:module');

const load = Module._load;
Module._load = (name, ...rest) => load(/koffi(\.node)?$/.test(name) ? 'koffi-is-not-installed' : name, ...rest);
