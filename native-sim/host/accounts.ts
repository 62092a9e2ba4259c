/** Users and groups. The files in /etc answer most questions, and the host is asked about the rest. */
import type { Machine } from './host.ts';
import { readSystemFile } from './system-file.ts';

const FILES = { user: '/etc/passwd', group: '/etc/group' } as const;

export type AccountKind = keyof typeof FILES;

function localAccounts(kind: AccountKind): { name: Buffer; id: number }[] {
  const rows = (readSystemFile(FILES[kind]) ?? '').split('\n').map((line) => line.split(':'));
  return rows
    .filter((row) => row.length > 2 && !row[0].startsWith('#'))
    .map(([name, , id]) => ({ name: Buffer.from(name, 'latin1'), id: Number(id) | 0 }));
}

export function accountName(machine: Machine, kind: AccountKind, id: number): Buffer | undefined {
  return localAccounts(kind).find((account) => account.id === id)?.name ?? machine.accountName(kind, id);
}

export function accountId(machine: Machine, kind: AccountKind, name: Buffer): number | undefined {
  return localAccounts(kind).find((account) => account.name.equals(name))?.id ?? machine.accountId(kind, name);
}
