/** Runs before the tests, so that a missing JDK is fetched, or reported, once. */
import { runScript } from '../../lib/build/development-library.ts';

await runScript(async () => {
  const { jdks } = await import('./jdks.ts');
  console.log(`Testing against Java ${jdks.map(({ version }) => version).join(' and ')}`);
  return 0;
});
