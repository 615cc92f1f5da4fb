// What the files behind store.h and table.h share.
#ifndef SIM_STORE_INTERNAL_H
#define SIM_STORE_INTERNAL_H

#include <hdf5.h>

#include "sim/base/outfile.h"
#include "sim/store/store.h"

struct store {
  hid_t id;
  char *path; // as the user gave it
  store_format format;
  outfile output; // its stream is NULL in a store that is being read
  bool failed;
  fault first_fault;
};

// Keeps HDF5 from printing its error stack in the calling thread.
void store_silence(void);

// Readies the library; call before anything else of HDF5's.
store *store_new(const char *path);
void store_release(store *file);
size_t store_count(void); // how many are open
hid_t store_access_list(void);
const char *store_format_name(store_format format);

// Takes what an HDF5 call that writes has returned, and records a failure. True while all is well.
bool store_wrote(store *file, int64_t outcome);

// The caller closes what each of these returns.
hid_t store_text_type(size_t size);
hid_t store_new_dataset(store *file, const char *path, hid_t type, hid_t space, hsize_t chunk);

// An attribute; `count` is 0 for a scalar.
void store_label(store *file, const char *path, const char *name, hid_t type, hsize_t count,
                 const void *value);

#endif
