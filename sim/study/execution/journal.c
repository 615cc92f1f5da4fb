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
  int file;
  off_t position; // of the next record
  off_t end;      // of the file
};

static bool cannot(const journal *book, const char *action, fault *error) {
  return failure(error, "%s: cannot %s: %s", book->path ? book->path : "temporary file", action,
                 strerror(errno));
}

static bool write_bytes(journal *book, const void *bytes, size_t size, fault *error) {
  for (const char *at = bytes; size;) {
    ssize_t written = pwrite(book->file, at, size, book->end);
    if (written < 0) {
      return cannot(book, "write", error);
    }
    book->end += written;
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
  int file = dup(fileno(stream));
  fclose(stream);
  return file;
}

static bool claim(journal *book, fault *error) {
  book->file = book->path ? open(book->path, O_RDWR | O_CREAT, 0666) : open_nameless();
  if (book->file < 0) {
    return cannot(book, "open", error);
  }
  // Workers do not inherit this kind of lock. A file system without locks is used without one.
  struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  if (fcntl(book->file, F_SETLK, &lock) != 0 && (errno == EACCES || errno == EAGAIN)) {
    return failure(error, "%s: another ptcsim is working on the same output", book->path);
  }
  char start[sizeof MAGIC];
  struct stat facts;
  ssize_t found = pread(book->file, start, sizeof start, 0);
  if (found < 0 || fstat(book->file, &facts) != 0) {
    return cannot(book, "read", error);
  }
  if (memcmp(start, MAGIC, (size_t)found) != 0) {
    return bad_input(error, "%s is in the way and is not ptcsim's; move it or choose another -o",
                     book->path);
  }
  book->end = facts.st_size;
  return write_bytes(book, MAGIC + found, sizeof MAGIC - (size_t)found, error);
}

journal *journal_open(const char *path, fault *error) {
  journal *book = allocate(1, sizeof *book);
  book->path = path ? format_text("%s", path) : NULL;
  if (!claim(book, error)) {
    journal_close(book, true);
    return NULL;
  }
  journal_rewind(book);
  return book;
}

void journal_close(journal *book, bool keep) {
  if (book->path && !keep) {
    unlink(book->path);
  }
  if (book->file >= 0) {
    close(book->file);
  }
  free(book->path);
  free(book);
}

void journal_rewind(journal *book) {
  book->position = sizeof MAGIC;
}

bool journal_next(journal *book, packet *record) {
  frame head;
  off_t start = book->position + (off_t)sizeof head;
  if (start > book->end || pread(book->file, &head, sizeof head, book->position) != sizeof head ||
      head.size > (uint64_t)(book->end - start)) {
    return false;
  }
  packet_reset(record, head.size);
  if (pread(book->file, record->bytes, head.size, start) != (ssize_t)head.size ||
      packet_hash(record) != head.hash) {
    return false;
  }
  book->position = start + (off_t)head.size;
  return true;
}

bool journal_append(journal *book, const packet *record, fault *error) {
  if (book->position < book->end && ftruncate(book->file, book->position) != 0) {
    return cannot(book, "write", error);
  }
  book->end = book->position;
  frame head = {record->size, packet_hash(record)};
  if (!write_bytes(book, &head, sizeof head, error) ||
      !write_bytes(book, record->bytes, record->size, error)) {
    return false;
  }
  book->position = book->end;
  return true;
}
