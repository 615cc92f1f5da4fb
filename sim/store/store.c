#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/store/internal.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local bool holds_lock;

static void lock_around_forks(void) {
  pthread_atfork(store_lock, store_unlock, store_unlock);
}

void store_lock(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, lock_around_forks);
  pthread_mutex_lock(&lock);
  holds_lock = true;
}

void store_unlock(void) {
  if (holds_lock) {
    holds_lock = false;
    pthread_mutex_unlock(&lock);
  }
}

void store_silence(void) {
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

store *store_new(const char *path) {
  // HDF5's exit handler crashes on a file whose closing failed, as on a full disk, and in a forked
  // worker it would flush the parent's file.
  H5dont_atexit();
  store_silence();
  store *file = allocate(1, sizeof *file);
  file->id = H5I_INVALID_HID;
  file->path = format_text("%s", path);
  return file;
}

void store_release(store *file) {
  if (file->id >= 0) {
    H5Fclose(file->id);
  }
  free(file->path);
  free(file);
}

size_t store_count(void) {
  return (size_t)H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE);
}

// No locks: a file is never changed under its final name, and cluster file systems lack them.
enum { CACHE_BYTES = 176 << 10 };

hid_t store_access_list(void) {
  hid_t list = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(list, false, true);

  // The cache would otherwise grow with the length of a run, as each column's index does.
  H5AC_cache_config_t cache = {.version = H5AC__CURR_CACHE_CONFIG_VERSION};
  H5Pget_mdc_config(list, &cache);
  cache.set_initial_size = true;
  cache.initial_size = cache.min_size = cache.max_size = CACHE_BYTES;
  H5Pset_mdc_config(list, &cache);
  return list;
}

const char *store_path(const store *file) {
  return file->path;
}

const char *store_libraries(void) {
  return PTCSIM_LIBRARIES;
}

const char *store_format_name(store_format format) {
  return format == STORE_TRACE ? "ptcsim trace" : "ptcsim sweep";
}

bool store_ok(const store *file, fault *error) {
  if (file->failed) {
    *error = file->first_fault;
  }
  return !file->failed;
}

// The bytes are UTF-8 but the type says ASCII, since Octave cannot read any other.
hid_t store_text_type(size_t size) {
  hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, size);
  return type;
}

static char *replaced(char *text, char from, char to) {
  for (char *at = strchr(text, from); at; at = strchr(at, from)) {
    *at = to;
  }
  return text;
}

char *store_dataset_of(const char *group, const char *dotted) {
  return replaced(format_text("%s%s%s", group, group[0] ? "/" : "", dotted), '.', '/');
}

char *store_dotted_name(const char *dataset) {
  return replaced(format_text("%s", dataset), '/', '.');
}
