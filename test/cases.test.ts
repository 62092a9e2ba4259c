import t from 'tap';
import { isQuick, loadCases, PORTABLE, THIS_SYSTEM, testCases } from './support/cases.ts';

// The scripts start many VMs each, so their runs on the portable host are left to hosts/portable.full.ts.
const cases = loadCases();
const isScript = ({ name }) => name.endsWith('.sh');
const programs = cases.filter((each) => !isScript(each));
testCases(t, programs, { include: isQuick, systems: [THIS_SYSTEM, PORTABLE] });
testCases(t, cases.filter(isScript), { include: isQuick });
