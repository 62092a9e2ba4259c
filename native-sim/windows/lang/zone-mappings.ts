const ANY_REGION = '001';

/** Java's name for one of Windows' time zones. Each line of `lib/tzmappings` is `WINDOWS NAME:REGION:JAVA NAME:`. */
export function zoneFor(mappings: string, windowsName: string, region: string): string | undefined {
  const rows = mappings
    .split('\n')
    .map((line) => line.split(':'))
    .filter(([name]) => name === windowsName);
  const row = rows.find(([, known]) => known === region) ?? rows.find(([, known]) => known === ANY_REGION);
  return row?.[2];
}
