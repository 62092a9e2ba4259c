/** How a diagnostic command is declared, and how a line that `jcmd` sends is matched to it. */
import { illegalArgument } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';

/** An option starts with a hyphen or is given as `name=value`. An argument goes by its position. */
export interface Parameter {
  readonly name: string;
  readonly type: 'BOOLEAN' | 'INT' | 'STRING';
  readonly help: string;
  readonly isArgument?: boolean;
  readonly isMandatory?: boolean;
}

export type Values = ReadonlyMap<string, string>;

export type Permission = readonly [className: string | null, name: string | null, action: string | null];

export const NO_PERMISSION: Permission = [null, null, null];

export function toManage(name: 'monitor' | 'control'): Permission {
  return ['java.lang.management.ManagementPermission', name, null];
}

export function toReadProperty(name: string): Permission {
  return ['java.util.PropertyPermission', name, 'read'];
}

export interface Command {
  readonly help: string;
  readonly impact: string;
  readonly parameters?: readonly Parameter[];
  /** What a security manager on 17 asks of a caller of the bean. By default that is the permission to monitor. */
  readonly permission?: Permission;
  /** The bean does not offer it. */
  readonly isOnlyForTools?: boolean;
  /** Gives the text to print. */
  run(vm: Vm, values: Values): string | Task<string>;
}

export const isOn = (values: Values, name: string): boolean => values.get(name) === 'true';

/** Quotes keep a word together. */
export function wordsOf(line: string): string[] {
  return (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

function checked({ name, type }: Parameter, value: string | undefined): string {
  if (type === 'BOOLEAN') {
    if (value === undefined || /^(true|false)$/i.test(value)) return value?.toLowerCase() ?? 'true';
    throw illegalArgument(`Boolean parsing error in command argument '${name}'. Could not parse boolean: ${value}.`);
  }
  if (type === 'INT' && !/^-?\d+$/.test(value ?? '')) {
    throw illegalArgument(`Integer parsing error in command argument '${name}'. Could not parse integer: ${value}.`);
  }
  return value ?? '';
}

export function parseValues({ parameters = [] }: Command, words: readonly string[]): Values {
  const values = new Map<string, string>();
  const positional = parameters.filter(({ isArgument }) => isArgument);
  for (const word of words) {
    const [key, value] = word.split(/=(.*)/s);
    const option = parameters.find(({ name, isArgument }) => name === key && !isArgument);
    const parameter = option ?? positional.shift();
    if (!parameter) throw illegalArgument(`Unknown argument '${key}' in diagnostic command.`);
    values.set(parameter.name, checked(parameter, option ? value : word));
  }
  const missing = parameters.find(({ name, isMandatory }) => isMandatory && !values.has(name));
  if (missing) throw illegalArgument(`The argument '${missing.name}' is mandatory.`);
  return values;
}

export function helpText(name: string, { help, impact, parameters = [] }: Command): string {
  const positional = parameters.filter(({ isArgument }) => isArgument);
  const options = parameters.filter(({ isArgument }) => !isArgument);
  const syntax = positional.map((each) => (each.isMandatory ? `<${each.name}>` : `[<${each.name}>]`));
  const section = (title: string, list: readonly Parameter[]): string[] =>
    list.length === 0 ? [] : ['', title, ...list.map((each) => `\t${each.name} : ${each.help} (${each.type})`)];
  return [
    ...[name, help, '', `Impact: ${impact}`, ''],
    `Syntax : ${[name, ...(options.length > 0 ? ['[options]'] : []), ...syntax].join(' ')}`,
    ...section('Arguments:', positional),
    ...section('Options:', options),
    '',
  ].join('\n');
}
