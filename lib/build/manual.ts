/** Rewrites the parts of the manual page that come from the option, flag and tool tables. */
import { readFileSync, writeFileSync } from 'node:fs';
import type { Flag, FlagTable } from '../flags/flag.ts';
import { VM_FLAGS } from '../launcher/flag-table.ts';
import { descriptionOf, listedOptions, synopsisOf } from '../launcher/help.ts';
import { TOOLS } from '../launcher/tools.ts';

const GENERATED_PART = /^(\.\\" BEGIN (.+)\n)[\s\S]*?^(\.\\" END\n)/gm;

function roff(text: string): string {
  return text.replaceAll('\\', '\\e').replaceAll('-', '\\-').replace(/^[.']/, '\\&$&');
}

/** The term is bold, and its `<placeholders>` are italic. */
function entry(term: string, description: string): string {
  return `.TP\n\\fB${roff(term).replace(/<([^>]*)>/g, '\\fI$1\\fB')}\\fR\n${roff(description)}\n`;
}

function optionEntries(extra: boolean): string {
  return listedOptions(extra)
    .map((option) => entry(synopsisOf(option), descriptionOf(option)))
    .join('');
}

function flagEntry(name: string, { type, initial, help, kind, range }: Flag): string {
  const isList = type === 'ccstrlist';
  const term = type === 'bool' ? `-XX:[+|-]${name}` : `-XX:${name}=<${type === 'ccstr' || isList ? 'text' : 'number'}>`;
  // A size's default is settled at start-up, and the help says how.
  const showsDefault = type === 'bool' || (Boolean(initial) && type !== 'size_t');
  const notes = [
    showsDefault && `Default: ${typeof initial === 'boolean' ? (initial ? 'on' : 'off') : initial}.`,
    range && range[1] <= Number.MAX_SAFE_INTEGER && `From ${range[0]} to ${range[1]}.`,
    kind === 'diagnostic' && 'Diagnostic.',
    kind === 'experimental' && 'Experimental.',
  ];
  return entry(term, [help, ...notes].filter(Boolean).join(' '));
}

const PARTS: Readonly<Record<string, () => string>> = {
  'standard options': () => optionEntries(false),
  'extra options': () => optionEntries(true),
  flags: () =>
    Object.entries(VM_FLAGS as FlagTable)
      .map(([name, flag]) => flagEntry(name, flag))
      .join(''),
  tools: () => `${Object.keys(TOOLS).join(', ')}.\n`,
};

export function updateManual(file: string): void {
  const page = readFileSync(file, 'utf8');
  const updated = page.replace(GENERATED_PART, (_, begin, name, end) => begin + PARTS[name]() + end);
  if (updated !== page) writeFileSync(file, updated);
}
