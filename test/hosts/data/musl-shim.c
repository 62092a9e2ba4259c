/* The few symbols of glibc that Debian's libstdc++ needs and musl lacks, so that a musl build of Node can load it. */
#define _GNU_SOURCE
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>

char __libc_single_threaded;
unsigned __cpu_model[4];

int __cpu_indicator_init(void) { return 0; }

/* Only C++ exceptions need it, and Node has none. */
int _dl_find_object(void *address, void *result) { return -1; }

int __cxa_thread_atexit_impl(void *destructor, void *object, void *library) { return 0; }

unsigned arc4random(void) {
  unsigned value = 0;
  getrandom(&value, sizeof value, 0);
  return value;
}

size_t __strftime_l(char *text, size_t size, const char *format, const struct tm *time, locale_t locale) {
  return strftime(text, size, format, time);
}

/* std::string::_M_replace_cold, which is newer than Debian 12's library. The source may lie in the string itself. */
void _ZNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE15_M_replace_coldEPcmPKcmm(
    void *self, char *place, size_t old_length, const char *source, size_t length, size_t tail_length) {
  char *copy = memcpy(malloc(length + 1), source, length);
  memmove(place + length, place + old_length, tail_length);
  memcpy(place, copy, length);
  free(copy);
}
