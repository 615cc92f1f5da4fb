// Output that appears whole or not at all. It is written under a temporary name, synced and
// renamed, so a crash, a kill or a full disk never damages the file that it would replace.
//
// A symbolic link is followed and stays a link. A replaced file keeps its permissions. A device, a
// pipe or the program's own standard output is never replaced: it is sent the finished bytes.
#ifndef SIM_BASE_OUTFILE_H
#define SIM_BASE_OUTFILE_H

#include <stdio.h>

#include "sim/base/fault.h"
#include "sim/base/text_list.h"

typedef struct {
  FILE *stream;    // write here, unchecked: outfile_commit reports any failure
  char *temporary; // the stream's file, for a library that must open it by name
  char *path;      // as the user gave it
  char *target;    // the name to rename to, links followed; NULL if the bytes are to be sent
  const text_list *inputs;
} outfile;

// `inputs` are the paths of the files that the output is made from. An output that is one of them,
// under whatever name, is refused. The commit checks again, because a script can read more files as
// it runs, so the list must last until then.
//
// After a successful open, call exactly one of commit and discard.
bool outfile_open(outfile *file, const char *path, const text_list *inputs, fault *error);
bool outfile_commit(outfile *file, fault *error);
void outfile_discard(outfile *file);

// Puts what is written so far on the disk, so that the commit has less to wait for. A failure sets
// errno and must be acted on: the system reports it only once.
bool outfile_hasten(const outfile *file);

// Opens, writes and commits an output that is made from no file.
bool outfile_write(const char *path, const void *bytes, size_t size, fault *error);

// What follows the last slash.
const char *path_base(const char *path);

// Bytes up to and including the last slash.
int path_folder_length(const char *path);

// A new string: `name` within `folder`, which is empty or ends in a slash. An absolute name stays
// as it is. The result always has a slash, without which dlopen would search the system's
// libraries.
char *path_in(const char *folder, const char *name);

// A new string that names the same file whatever the working folder becomes.
char *path_absolute(const char *path);

#endif
