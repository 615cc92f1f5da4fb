# Bash completion for ptcsim. Commands and options are read from the program's own help.

_ptcsim() {
  local program=$1 word=$2 previous=$3 help words
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    words=$("$program" --help 2>/dev/null | awk '/^Examples:/ { exit } /^  [a-z]/ { print $1 }')
    mapfile -t COMPREPLY < <(compgen -W "$words --help --version" -- "$word")
    return
  fi

  help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null)
  if [[ $word == -* ]]; then
    words=$(sed -n '/^Options:/,/^$/s/^[-a-z, ]\{6\}\(--[a-z0-9-]*\).*/\1/p' <<<"$help")
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
    return
  fi

  # Offer the kinds of file that the usage line names. An empty reply lets bash offer any file.
  [[ $previous == -o || $previous == --output ]] && return
  local usage=${help%%$'\n'*} kind
  for kind in lua h5 csv; do
    [[ ${usage/SCENARIO/.lua} == *.$kind* ]] || continue
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -o plusdirs -f -X "!*.$kind" -- "$word")
  done
}

complete -o default -o filenames -F _ptcsim ptcsim
