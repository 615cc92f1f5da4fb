#!/bin/sh
# manual.sh PTCSIM: prints the man page. It is made from the program's help, so it cannot drift.
set -eu
ptcsim=$1

# Turns a help text into roff. Its paragraphs keep their wording; options become a tagged list.
to_roff() {
  sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" | awk '
    /^Usage: / { print ".B " substr($0, 8); next }
    /^Options:$/ { part = "options"; next }
    /^Examples:$/ { part = "examples"; print ".EX"; next }
    /^$/ { if (part == "examples") print ".EE"; part = ""; print ".PP"; next }
    part == "options" && match($0, /\\-\\-[^ ]+( [^ a-z][^ ]*| [a-z]+\|[^ ]+)?/) {
      form = substr($0, 1, RSTART + RLENGTH - 1); text = substr($0, RSTART + RLENGTH)
      sub(/^ +/, "", form); sub(/^ +/, "", text)
      print ".TP\n.B " form "\n\\&" text; next
    }
    { print "\\&" $0 }
    END { if (part == "examples") print ".EE" }'
}

cat <<TEXT
.\\" -*- coding: UTF-8 -*-
.TH PTCSIM 1 "" "$("$ptcsim" --version)" "User Commands"
.SH NAME
ptcsim \\- simulate a small robot's PTC fuses and the firmware that protects them
.SH SYNOPSIS
.B ptcsim
.I command
.RI [ arguments ]
.SH DESCRIPTION
A scenario, written in Lua, describes a robot and what its driver does.
.B ptcsim
simulates its batteries, bridges, motors, fuses and limiter, and writes an HDF5 trace.
Results go to standard output, progress and errors to standard error.
.SH COMMANDS
TEXT

for command in $("$ptcsim" --help | awk '/^Examples:/ { exit } /^  [a-z]/ { print $1 }'); do
  echo ".SS $command"
  "$ptcsim" "$command" --help | to_roff
done

cat <<'TEXT'
.SH EXIT STATUS
.TP
0
Done. A tripped fuse is a result.
.TP
1
An expectation was not met, no setting is safe, or a replay differs.
.TP
2
Bad usage or input.
.TP
3
The solver or the file system failed, or the run was interrupted.
.SH FILES
Both lie under the installation's prefix, such as /usr.
.TP
.I share/ptcsim
Scenarios to start from, examples, the Lua library and the firmware's sources.
.TP
.I share/doc/ptcsim
The manual.
TEXT
