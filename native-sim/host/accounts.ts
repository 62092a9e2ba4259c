/** Users and groups. The files in /etc answer most questions, and the C library is asked about the rest. */
import { AccountRecord } from './linux/abi.ts';
import { hasLibc, koffi, libc, nulTerminated } from './linux/libc.ts';
import { readSystemFile } from './linux/procfs.ts';

const DATABASES = {
  user: { file: '/etc/passwd', byId: 'getpwuid', byName: 'getpwnam' },
  group: { file: '/etc/group', byId: 'getgrgid', byName: 'getgrnam' },
} as const;

export type AccountKind = keyof typeof DATABASES;

function localAccounts(kind: AccountKind): { name: Buffer; id: number }[] {
  const rows = (readSystemFile(DATABASES[kind].file) ?? '').split('\n').map((line) => line.split(':'));
  return rows
    .filter((row) => row.length > 2)
    .map(([name, , id]) => ({ name: Buffer.from(name, 'latin1'), id: Number(id) | 0 }));
}

export function accountName(kind: AccountKind, id: number): Buffer | undefined {
  const local = localAccounts(kind).find((account) => account.id === id);
  if (local || !hasLibc()) return local?.name;
  const record = libc<bigint | null>(DATABASES[kind].byId, id);
  return record ? Buffer.from(koffi().decode(record, AccountRecord.name, 'const char *')) : undefined;
}

export function accountId(kind: AccountKind, name: Buffer): number | undefined {
  const local = localAccounts(kind).find((account) => account.name.equals(name));
  if (local || !hasLibc()) return local?.id;
  const record = libc<bigint | null>(DATABASES[kind].byName, nulTerminated(name));
  return record ? koffi().decode(record, AccountRecord.id, 'int') : undefined;
}
