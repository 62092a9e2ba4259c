/** The listings of flags, in HotSpot's columns, since scripts pick values out of them. */
import { type FlagState, formatValue } from './flag-settings.ts';

/** For `PrintFlagsFinal` and `PrintFlagsInitial`. */
export function flagTable(flags: readonly FlagState[]): string {
  const rows = flags.map(({ type, name, text, kind = 'product', origin }) => {
    const declaration = `${type.padStart(9)} ${name.padEnd(39)} `;
    return `${declaration} = ${text.replaceAll('\n', ' ').padEnd(30)} ${`{${kind}}`.padStart(20)} {${origin}}\n`;
  });
  return `[Global flags]\n${rows.join('')}`;
}

/** For `PrintFlagsRanges`. */
export function rangeTable(flags: readonly FlagState[]): string {
  const rows = flags.flatMap(({ type, name, range, kind = 'product', origin }) => {
    if (type === 'bool' || type === 'ccstr' || type === 'ccstrlist') return [];
    const [min, max] = range?.map((bound) => formatValue(type, bound)) ?? ['', ''];
    const bounds = `[ ${min.padEnd(25)} ... ${max.padStart(25)} ]`;
    return `${type.padStart(9)} ${name.padEnd(50)} ${bounds} ${`{${kind}}`.padStart(36)} {${origin}}\n`;
  });
  return `[Global flags ranges]\n${rows.join('')}`;
}

/** The option that gives the flag its value. */
export function optionFor({ type, name, text }: FlagState): string {
  return type === 'bool' ? `-XX:${text === 'true' ? '+' : '-'}${name}` : `-XX:${name}=${text}`;
}

/** For `PrintCommandLineFlags`. */
export function changedFlagsLine(flags: readonly FlagState[]): string {
  const options = flags.filter(({ origin }) => origin !== 'default').map((flag) => `${optionFor(flag)} `);
  return `${options.join('')}\n`;
}
