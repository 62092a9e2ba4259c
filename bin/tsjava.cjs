#!/usr/bin/env node
// CommonJS, because Node starts it sooner than it would an ES module.
require('../dist/tsjava.cjs');
