// An append-only file of records, from which an interrupted study resumes. Each record carries a
// checksum, so whatever a crash or a full disk leaves at the end is dropped.
#ifndef SIM_STUDY_EXECUTION_JOURNAL_H
#define SIM_STUDY_EXECUTION_JOURNAL_H

#include "sim/base/fault.h"
#include "sim/study/execution/packet.h"

typedef struct journal journal;

// Opens or creates the file and locks it against other processes; with a NULL path the journal is
// nameless and lasts until closed. Returns NULL on failure.
journal *journal_open(const char *path, fault *error);
void journal_close(journal *self, bool keep);

void journal_rewind(journal *self);

// Reads the next record. False at the end, or at a damaged record.
bool journal_next(journal *self, packet *record);

// Writes a record after the last one read or written, and drops all that followed that one.
bool journal_append(journal *self, const packet *record, fault *error);

#endif
