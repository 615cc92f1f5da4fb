// The one call into the Fortran run-time library that LAPACK makes, short of reporting a wrong
// argument. Loading that library would add its conversions to printf, which then becomes slow.
#include <stddef.h>

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming):
// the compiler's name
void _gfortran_concat_string(size_t size, char *to, size_t first_size, const char *first,
                             size_t second_size, const char *second);

// Fortran's `to = first // second`, which cuts the result short or pads it with blanks.
__attribute__((visibility("hidden"))) void
_gfortran_concat_string(size_t size, char *to, size_t first_size, const char *first,
                        size_t second_size, const char *second) {
  for (size_t k = 0; k < size; k++) {
    to[k] = (char)(k < first_size                 ? first[k]
                   : k - first_size < second_size ? second[k - first_size]
                                                  : ' ');
  }
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
