import t from 'tap';
import { isQuick, loadCases, testCases } from './support/cases.ts';

testCases(t, loadCases(), { include: (testCase, release) => !isQuick(testCase, release) });
