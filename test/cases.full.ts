import t from 'tap';
import { isQuick, loadCases, releaseInTurn, testCases } from './support/cases.ts';

/** The cases that start many VMs, or large ones. They take the releases in turn, unless `EXHAUSTIVE` is set. */
const SLOW = /^(desktop|launcher|modules|tools|apps|faults|tooling)\//;

const cases = loadCases();
const isDue = (testCase, release) =>
  process.env.EXHAUSTIVE || !SLOW.test(testCase.name) || release === releaseInTurn(testCase, cases.indexOf(testCase));
testCases(t, cases, { include: (testCase, release) => !isQuick(testCase, release) && isDue(testCase, release) });
