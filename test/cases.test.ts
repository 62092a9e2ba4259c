import t from 'tap';
import { isQuick, loadCases, PORTABLE, THIS_SYSTEM, testCases } from './support/cases.ts';

testCases(t, loadCases(), { include: isQuick, systems: [THIS_SYSTEM, PORTABLE] });
