#include "sim/base/hosted.h"

#include <locale.h>

#include "sim/base/memory.h"

static bool attempt(hosted_work *work, void *context, bool *out_of_memory, fault *error) {
  jmp_buf place;
  jmp_buf *const outer = memory_escape_to(&place); // a host's callback may have called back in
  if (setjmp(place)) {
    memory_escape_to(outer);
    *out_of_memory = true;
    return failure(error, "out of memory");
  }
  bool ok = work(context, error);
  memory_escape_to(outer);
  return ok;
}

bool hosted_call(hosted_work *work, void *context, bool *out_of_memory, fault *error) {
  locale_t plain = *out_of_memory ? (locale_t)0 : newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain) {
    return failure(error, "out of memory");
  }
  locale_t hosts = uselocale(plain);
  bool ok = attempt(work, context, out_of_memory, error);
  uselocale(hosts);
  freelocale(plain);
  return ok;
}
