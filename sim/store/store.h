// The small part of HDF5 that traces and sweeps use: scalars and 1-D arrays of numbers and of
// fixed-length text, which h5py, MATLAB, Octave and xarray all read. The same calls give the same
// bytes. A path such as "runs/score" makes its groups; the root is "/".
//
// Like a stdio stream, a store remembers its first failure. Later writes do nothing and later reads
// give zeros and empty text, so callers ask once: with store_ok, store_commit or store_close.
#ifndef SIM_STORE_STORE_H
#define SIM_STORE_STORE_H

#include <stddef.h>
#include <stdint.h>

#include "sim/base/fault.h"
#include "sim/base/text_list.h"

enum { STORE_FORMAT_VERSION = 1 };

// What the root's `format` attribute says. Flags, so that a reader can accept either.
typedef enum { STORE_TRACE = 1, STORE_SWEEP = 2 } store_format;

typedef struct store store;

bool store_ok(const store *file, fault *error);

// For stores in a program with threads: only one thread at a time is inside HDF5, and a fork waits
// until none is. Otherwise the child would inherit HDF5's own lock with nobody to release it.
void store_lock(void);
void store_unlock(void); // does nothing unless this thread has the lock

// Each is a new string: "motors.m.speed" gives "GROUP/motors/m/speed", and back. `group` may be "".
char *store_dataset_of(const char *group, const char *dotted);
char *store_dotted_name(const char *dataset);

// The versions of the libraries that a result passes through, as this program was built.
const char *store_libraries(void);

// Writing. Nothing appears at `path` before the commit. Commit and discard release the store.
// `inputs` is as for outfile_open.
// The root gets the attributes `format`, `format_version`, `ptcsim_version` and `libraries`.
store *store_create(const char *path, store_format format, const text_list *inputs, fault *error);
bool store_commit(store *file, fault *error);
void store_discard(store *file);

// `units` may be NULL. Numbers are float64, and whole numbers uint64.
void store_put_number(store *file, const char *path, double value, const char *units);
void store_put_whole(store *file, const char *path, uint64_t value);
void store_put_text(store *file, const char *path, const char *text);
void store_put_bytes(store *file, const char *path, const char *text, size_t size);
void store_put_numbers(store *file, const char *path, const double *values, size_t count,
                       const char *units);
void store_put_texts(store *file, const char *path, const char *const *texts, size_t count);

// Attributes of an object that exists. A text must stay under 64 kB.
void store_label_text(store *file, const char *path, const char *name, const char *text);
void store_label_integer(store *file, const char *path, const char *name, int value);

// Makes a dataset a dimension scale. Any that is named "time" must be one, or else xarray pads or
// cuts it to the length of the root's.
void store_mark_coordinate(store *file, const char *path);

// Reading. `formats` is one store_format or both. Closing releases the store and says whether every
// read succeeded; it leaves `error` alone if so.
bool store_recognises(const char *path); // as an ordinary file that begins as HDF5 does
store *store_open(const char *path, unsigned formats, fault *error);
bool store_close(store *file, fault *error);
store_format store_format_of(const store *file);
const char *store_path(const store *file); // as it was opened

// Fails the store because what it holds at `path` makes no sense.
void store_reject(store *file, const char *path);

bool store_has(store *file, const char *path);
bool store_is_text(store *file, const char *path);
bool store_is_whole(store *file, const char *path);
size_t store_length(store *file, const char *path); // 1 for a scalar

double store_get_number(store *file, const char *path);
uint64_t store_get_whole(store *file, const char *path);
char *store_get_text(store *file, const char *path); // never NULL; release with free()
char *store_get_bytes(store *file, const char *path, size_t *size);

// `count` elements from index `first` on. Any numeric dataset may be read as numbers.
void store_get_numbers(store *file, const char *path, size_t first, size_t count, double *values);
void store_get_wholes(store *file, const char *path, size_t first, size_t count, uint64_t *values);

// The list has `count` items even after a failure.
text_list store_get_texts(store *file, const char *path, size_t first, size_t count);
text_list store_get_all_texts(store *file, const char *path);

// The paths of all datasets below `group`, relative to it and sorted; none if it is absent.
text_list store_list(store *file, const char *group);

// An absent attribute is no failure: it gives "" or `absent`.
char *store_text_label(store *file, const char *path, const char *name);
int store_integer_label(store *file, const char *path, const char *name, int absent);

#endif
