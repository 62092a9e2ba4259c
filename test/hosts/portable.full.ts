/** The cases that lean on the host, on the portable one. `npm test` runs the quick `.java` cases on it. */
import t from 'tap';
import { isQuick, loadCases, PORTABLE, releaseInTurn, testCases } from '../support/cases.ts';

const cases = loadCases([
  ...['File', 'Processes', 'Sockets', 'http'].map((name) => `library/${name}`),
  ...['Blocked', 'Channel', 'Child', 'Connections', 'File', 'Many', 'Odd', 'Socket', 'host', 'locks'].map(
    (name) => `platform/${name}`,
  ),
]);
const isDue = (testCase, release) =>
  process.env.EXHAUSTIVE || release === releaseInTurn(testCase, cases.indexOf(testCase));
testCases(t, cases, { include: isDue, systems: [PORTABLE] });

const scripts = loadCases().filter(({ name }) => name.endsWith('.sh'));
testCases(t, scripts, { include: isQuick, systems: [PORTABLE] });
