/**
 * The calls of `java.nio.file` on owners, access control lists and tokens.
 *
 * Some give a pointer into a structure that Java code has passed. So the VM is told to understand the process's addresses.
 */
import type { JavaObject, Native, NativeInterface, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { reporting } from '../../host/reporting.ts';
import { accountWith, getTokenInformation, LONGEST_NAME, openProcessToken } from '../../win32/accounts.ts';
import {
  advapi32,
  CHAR_BYTES,
  checked,
  dword,
  ErrorNumber,
  fail,
  kernel32,
  lastError,
  valueFrom,
  type Win32Function,
} from '../../win32/api.ts';
import { CURRENT_PROCESS } from '../../win32/handles.ts';
import { windowsException } from '../failures.ts';
import { systemHandle, tagged } from '../java-handles.ts';
import { DISPATCHER, pointer, textAt } from './pointers.ts';

const initializeDescriptor = advapi32('int InitializeSecurityDescriptor(void *, int)');
const initializeList = advapi32('int InitializeAcl(void *, int, int)');
const getFileSecurity = advapi32('int GetFileSecurityW(str16, int, void *, int, void *)');
const setFileSecurity = advapi32('int SetFileSecurityW(str16, int, void *)');
const getOwner = advapi32('int GetSecurityDescriptorOwner(void *, void *, void *)');
const setOwner = advapi32('int SetSecurityDescriptorOwner(void *, void *, int)');
const getList = advapi32('int GetSecurityDescriptorDacl(void *, void *, void *, void *)');
const setList = advapi32('int SetSecurityDescriptorDacl(void *, int, void *, int)');
const getListInformation = advapi32('int GetAclInformation(void *, void *, int, int)');
const getEntry = advapi32('int GetAce(void *, int, void *)');
const addAllowingEntry = advapi32('int AddAccessAllowedAceEx(void *, int, int, int, void *)');
const addDenyingEntry = advapi32('int AddAccessDeniedAceEx(void *, int, int, int, void *)');
const lookUpName = advapi32('int LookupAccountNameW(str16, str16, void *, void *, void *, void *, void *)');
const getIdentifierLength = advapi32('int GetLengthSid(void *)');
const identifierToText = advapi32('int ConvertSidToStringSidW(void *, void *)');
const textToIdentifier = advapi32('int ConvertStringSidToSidW(str16, void *)');
const openThreadToken = advapi32('int OpenThreadToken(intptr, int, int, void *)');
const duplicateToken = advapi32('int DuplicateTokenEx(intptr, int, void *, int, int, void *)');
const setThreadToken = advapi32('int SetThreadToken(void *, intptr)');
const adjustPrivileges = advapi32('int AdjustTokenPrivileges(intptr, int, void *, int, void *, void *)');
const lookUpPrivilege = advapi32('int LookupPrivilegeValueW(str16, str16, intptr)');
const checkAccess = advapi32('int AccessCheck(void *, intptr, int, void *, void *, void *, void *, void *)');
const localAllocate = kernel32('intptr LocalAlloc(int, size_t)');
const localFree = kernel32('intptr LocalFree(intptr)');
const textLength = kernel32('int lstrlenW(intptr)');

const Revision = { descriptor: 1, list: 2 } as const;
/** `ACL_SIZE_INFORMATION`, which starts with the count of entries. */
const SizeInformation = { CLASS: 2, SIZE: 12 } as const;
/** `TOKEN_PRIVILEGES` with one privilege. */
const Privileges = { count: 0, privilege: 4, attributes: 12, SIZE: 16 } as const;
const PRIVILEGE_BYTES = 8;
const PRIVILEGE_SET_BYTES = 256;
const CURRENT_THREAD = -2;
const IMPERSONATION = 2;

/** A pointer that a call gives. */
function addressFrom(vm: NativeInterface, call: (place: Buffer) => number): bigint {
  vm.nativeMemory.useProcessAddresses();
  return valueFrom(call);
}

/** For calls that fill a buffer. Gives the size that they need, whether or not there was room. */
function neededSize(size: Buffer, result: number): number {
  return result !== 0 || lastError() === ErrorNumber.insufficientBuffer ? size.readInt32LE() : fail();
}

function addingEntry(add: Win32Function): Native {
  return (vm, list: bigint, flags: number, mask: number, identifier: bigint) =>
    void checked(add(pointer(vm, list), Revision.list, flags, mask, pointer(vm, identifier)));
}

const DESCRIPTORS: Record<string, Native> = {
  'InitializeSecurityDescriptor(J)V': (vm, descriptor: bigint) =>
    void checked(initializeDescriptor(pointer(vm, descriptor), Revision.descriptor)),
  'GetFileSecurity0(JIJI)I': (vm, path: bigint, parts: number, descriptor: bigint, room: number) => {
    const size = dword();
    if (getFileSecurity(textAt(vm, path), parts, pointer(vm, descriptor), room, size)) return room;
    return neededSize(size, 0);
  },
  'SetFileSecurity0(JIJ)V': (vm, path: bigint, parts: number, descriptor: bigint) =>
    void checked(setFileSecurity(textAt(vm, path), parts, pointer(vm, descriptor))),
  'GetSecurityDescriptorOwner(J)J': (vm, descriptor: bigint) =>
    addressFrom(vm, (owner) => getOwner(pointer(vm, descriptor), owner, dword())),
  'SetSecurityDescriptorOwner(JJ)V': (vm, descriptor: bigint, owner: bigint) =>
    void checked(setOwner(pointer(vm, descriptor), pointer(vm, owner), 0)),
  'GetSecurityDescriptorDacl(J)J': (vm, descriptor: bigint) =>
    addressFrom(vm, (list) => getList(pointer(vm, descriptor), dword(), list, dword())),
  'SetSecurityDescriptorDacl(JJ)V': (vm, descriptor: bigint, list: bigint) =>
    void checked(setList(pointer(vm, descriptor), 1, pointer(vm, list), 0)),

  'InitializeAcl(JI)V': (vm, list: bigint, size: number) =>
    void checked(initializeList(pointer(vm, list), size, Revision.list)),
  [`GetAclInformation0(JL${DISPATCHER}$AclInformation;)V`]: (vm, list: bigint, result: JavaObject) => {
    const information = Buffer.alloc(SizeInformation.SIZE);
    checked(getListInformation(pointer(vm, list), information, SizeInformation.SIZE, SizeInformation.CLASS));
    result.set('aceCount', information.readInt32LE());
  },
  'GetAce(JI)J': (vm, list: bigint, index: number) =>
    addressFrom(vm, (entry) => getEntry(pointer(vm, list), index, entry)),
  'AddAccessAllowedAceEx(JIIJ)V': addingEntry(addAllowingEntry),
  'AddAccessDeniedAceEx(JIIJ)V': addingEntry(addDenyingEntry),
};

const ACCOUNTS: Record<string, Native> = {
  [`LookupAccountSid0(JL${DISPATCHER}$Account;)V`]: (vm, identifier: bigint, result: JavaObject) => {
    const { domain, name, use } = accountWith(vm.nativeMemory.view(identifier, 1));
    result.set('domain', domain);
    result.set('name', name);
    result.set('use', use);
  },
  'LookupAccountName0(JJI)I': (vm, name: bigint, identifier: bigint, room: number) => {
    const size = dword(room);
    const domain = Buffer.alloc(LONGEST_NAME * CHAR_BYTES);
    return neededSize(
      size,
      lookUpName(null, textAt(vm, name), pointer(vm, identifier), size, domain, dword(LONGEST_NAME), dword()),
    );
  },
  'GetLengthSid(J)I': (vm, identifier: bigint) => getIdentifierLength(pointer(vm, identifier)),
  'ConvertSidToStringSid(J)Ljava/lang/String;': (vm, identifier: bigint) => {
    const address = addressFrom(vm, (place) => identifierToText(pointer(vm, identifier), place));
    const text = vm.nativeMemory.view(address, textLength(address) * CHAR_BYTES).toString('utf16le');
    localFree(address);
    return text;
  },
  'ConvertStringSidToSid0(J)J': (vm, text: bigint) =>
    addressFrom(vm, (place) => textToIdentifier(textAt(vm, text), place)),
  'LocalFree(J)V': (_vm, address: bigint) => void localFree(address),
};

/** All Java threads share one system thread, and so its token. The class library sets one only around a single call. */
const TOKENS: Record<string, Native> = {
  'GetCurrentProcess()J': () => tagged(CURRENT_PROCESS),
  'GetCurrentThread()J': () => tagged(CURRENT_THREAD),
  'OpenProcessToken(JI)J': (_vm, process: bigint, access: number) =>
    tagged(valueFrom((token) => openProcessToken(systemHandle(process), access, token))),
  'OpenThreadToken(JIZ)J': (_vm, thread: bigint, access: number, asSelf: boolean) => {
    const token = Buffer.alloc(BigInt64Array.BYTES_PER_ELEMENT);
    if (openThreadToken(systemHandle(thread), access, +asSelf, token)) return tagged(token.readBigInt64LE());
    return lastError() === ErrorNumber.noToken ? 0n : fail();
  },
  'DuplicateTokenEx(JI)J': (_vm, token: bigint, access: number) =>
    tagged(valueFrom((copy) => duplicateToken(systemHandle(token), access, null, IMPERSONATION, IMPERSONATION, copy))),
  // The class library names only the current thread.
  'SetThreadToken(JJ)V': (_vm, _thread: bigint, token: bigint) =>
    void checked(setThreadToken(null, token === 0n ? 0 : systemHandle(token))),
  'GetTokenInformation(JIJI)I': (vm, token: bigint, kind: number, address: bigint, room: number) => {
    vm.nativeMemory.useProcessAddresses();
    const size = dword();
    return getTokenInformation(systemHandle(token), kind, pointer(vm, address), room, size)
      ? room
      : neededSize(size, 0);
  },
  'LookupPrivilegeValue0(J)J': (vm, name: bigint) => {
    vm.nativeMemory.useProcessAddresses();
    const privilege = checked(localAllocate(0, PRIVILEGE_BYTES));
    checked(lookUpPrivilege(null, textAt(vm, name), privilege));
    return BigInt(privilege);
  },
  'AdjustTokenPrivileges(JJI)V': (vm, token: bigint, privilege: bigint, attributes: number) => {
    const privileges = Buffer.alloc(Privileges.SIZE);
    privileges.writeInt32LE(1, Privileges.count);
    privileges.set(vm.nativeMemory.view(privilege, PRIVILEGE_BYTES), Privileges.privilege);
    privileges.writeInt32LE(attributes, Privileges.attributes);
    checked(adjustPrivileges(systemHandle(token), 0, privileges, 0, null, null));
  },
  // The last four say what reading, writing, executing and all access stand for.
  'AccessCheck(JJIIIII)Z': (vm, token: bigint, descriptor: bigint, wanted: number, ...meanings: number[]) => {
    const mapping = Buffer.from(Int32Array.from(meanings).buffer);
    const privileges = [Buffer.alloc(PRIVILEGE_SET_BYTES), dword(PRIVILEGE_SET_BYTES)];
    const [security, handle] = [pointer(vm, descriptor), systemHandle(token)];
    return (
      valueFrom((isGranted) => checkAccess(security, handle, wanted, mapping, ...privileges, dword(), isGranted)) !== 0n
    );
  },
};

export const SECURITY_NATIVES: NativeTable = {
  [DISPATCHER]: reporting(windowsException, { ...DESCRIPTORS, ...ACCOUNTS, ...TOKENS }),
};
