// The file is MAGIC, then for each record its frame and its bytes.
#include "sim/study/execution/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/memory.h"

static const char MAGIC[] = "ptcsim journal\n";

typedef struct {
  uint64_t size, hash;
} frame;

struct journal {
  char *path; // NULL if nameless
  int descriptor;
  off_t position; // of the next record
  off_t end;      // of the file
};

static bool cannot(const journal *self, const char *action, fault *error) {
  return failure(error, "%s: cannot %s: %s", self->path ? self->path : "temporary file", action,
                 strerror(errno));
}

static bool write_bytes(journal *self, const void *bytes, size_t size, fault *error) {
  for (const char *at = bytes; size;) {
    ssize_t written = pwrite(self->descriptor, at, size, self->end);
    if (written < 0) {
      return cannot(self, "write", error);
    }
    self->end += written;
    at += written;
    size -= (size_t)written;
  }
  return true;
}

static int open_nameless(void) {
  FILE *stream = tmpfile();
  if (!stream) {
    return -1;
  }
  int descriptor = dup(fileno(stream));
  fclose(stream);
  return descriptor;
}

static bool claim(journal *self, fault *error) {
  self->descriptor = self->path ? open(self->path, O_RDWR | O_CREAT, 0666) : open_nameless();
  if (self->descriptor < 0) {
    return cannot(self, "open", error);
  }
  // Workers do not inherit this kind of lock. A file system without locks is used without one.
  struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  if (fcntl(self->descriptor, F_SETLK, &lock) != 0 && (errno == EACCES || errno == EAGAIN)) {
    return failure(error, "%s: another ptcsim is working on the same output", self->path);
  }
  char start[sizeof MAGIC];
  struct stat facts;
  ssize_t found = pread(self->descriptor, start, sizeof start, 0);
  if (found < 0 || fstat(self->descriptor, &facts) != 0) {
    return cannot(self, "read", error);
  }
  if (memcmp(start, MAGIC, (size_t)found) != 0) {
    return bad_input(error, "%s is in the way and is not ptcsim's; move it or choose another -o",
                     self->path);
  }
  self->end = facts.st_size;
  return write_bytes(self, MAGIC + found, sizeof MAGIC - (size_t)found, error);
}

journal *journal_open(const char *path, fault *error) {
  journal *self = allocate(1, sizeof *self);
  self->path = path ? format_text("%s", path) : NULL;
  if (!claim(self, error)) {
    journal_close(self, true);
    return NULL;
  }
  journal_rewind(self);
  return self;
}

void journal_close(journal *self, bool keep) {
  if (self->path && !keep) {
    unlink(self->path);
  }
  if (self->descriptor >= 0) {
    close(self->descriptor);
  }
  free(self->path);
  free(self);
}

void journal_rewind(journal *self) {
  self->position = sizeof MAGIC;
}

bool journal_next(journal *self, packet *record) {
  frame head;
  off_t start = self->position + (off_t)sizeof head;
  if (start > self->end ||
      pread(self->descriptor, &head, sizeof head, self->position) != sizeof head ||
      head.size > (uint64_t)(self->end - start)) {
    return false;
  }
  packet_reset(record, head.size);
  if (pread(self->descriptor, record->bytes, head.size, start) != (ssize_t)head.size ||
      packet_hash(record) != head.hash) {
    return false;
  }
  self->position = start + (off_t)head.size;
  return true;
}

bool journal_append(journal *self, const packet *record, fault *error) {
  if (self->position < self->end && ftruncate(self->descriptor, self->position) != 0) {
    return cannot(self, "write", error);
  }
  self->end = self->position;
  frame head = {record->size, packet_hash(record)};
  if (!write_bytes(self, &head, sizeof head, error) ||
      !write_bytes(self, record->bytes, record->size, error)) {
    return false;
  }
  self->position = self->end;
  return true;
}
