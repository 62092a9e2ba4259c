import t from 'tap';
import { isQuick, loadCases, releaseInTurn, testCases } from './support/cases.ts';

/** These cases run on every release. The others take the releases in turn, unless `EXHAUSTIVE` is set. */
const ON_EVERY_RELEASE = /^(foreign|jit|library|threads|verifier|vm)\//;

const cases = loadCases();
const isDue = (testCase, release) =>
  process.env.EXHAUSTIVE ||
  ON_EVERY_RELEASE.test(testCase.name) ||
  release === releaseInTurn(testCase, cases.indexOf(testCase));
testCases(t, cases, { include: (testCase, release) => !isQuick(testCase, release) && isDue(testCase, release) });
