import { advapi32, CHAR_BYTES, checked, dword, type Handle, textIn, valueFrom } from './api.ts';
import { using } from './handles.ts';

export const openProcessToken = advapi32('int OpenProcessToken(intptr, int, void *)');
export const getTokenInformation = advapi32('int GetTokenInformation(intptr, int, void *, int, void *)');
const lookUpSid = advapi32('int LookupAccountSidW(str16, void *, void *, void *, void *, void *, void *)');

export const LONGEST_NAME = 256;
const TOKEN_QUERY = 8;
const TOKEN_USER = 1;
/** `TOKEN_USER` is followed by the identifier that it points to. */
const TokenUser = { identifier: 16, SIZE: 256 } as const;

export function accountWith(identifier: Buffer): { domain: string; name: string; use: number } {
  const [name, domain] = [0, 1].map(() => Buffer.alloc(LONGEST_NAME * CHAR_BYTES));
  const use = dword();
  checked(lookUpSid(null, identifier, name, dword(LONGEST_NAME), domain, dword(LONGEST_NAME), use));
  return { domain: textIn(domain), name: textIn(name), use: use.readInt32LE() };
}

/** As `DOMAIN\name`. */
export function userOf(process: Handle): string {
  return using(Number(valueFrom((token) => openProcessToken(process, TOKEN_QUERY, token))), (token) => {
    const user = Buffer.alloc(TokenUser.SIZE);
    checked(getTokenInformation(token, TOKEN_USER, user, user.length, dword()));
    const { domain, name } = accountWith(user.subarray(TokenUser.identifier));
    return `${domain}\\${name}`;
  });
}
