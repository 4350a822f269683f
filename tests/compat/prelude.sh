# shellcheck shell=bash
# What the commands of a transcript can use. The filters leave out what a later version may change.
set -o pipefail
umask 022

wordhuff() {
    echo "$*" >>"$LOG"
    command wordhuff "$@"
}

# choose_archive FIXTURE|new DOCUMENT...: makes a.whf.
choose_archive() {
    if [[ $1 == new ]]; then wordhuff pack -q -o a.whf "${@:2}"; else cp "$1" a.whf; fi
}

# The size of a new archive, and the time that it took.
sizeless() {
    sed -E 's/-> [^(]*\((grew to )?[0-9.]+% of/-> SIZE (N% of/; s/ in [0-9.]+ s$/ in N s/
            s/gave back [^;]*/gave back SIZE/'
}

# Every figure, and the spaces that align them. JSON stays JSON.
figureless() {
    sed -E 's/[0-9]+(\.[0-9]+)?/0/g; s/█|░//g; s/ +/ /g; s/ $//'
}

# refused ARGUMENT...: the exit status, and the message without its cause and remedy.
refused() {
    wordhuff "$@" 2>&1 | sed -nE '1s/^(wordhuff: )([^ ]+: )?.*/\1\2.../p'
}

# The options in a command's help, with their short forms and whether they take a value.
options() {
    wordhuff "$1" --help | sed -nE 's/^ {2,6}((-., )?--[a-z0-9-]+(\[?=)?).*/\1/p' | sort
}

names() {
    wordhuff list "$1" | awk '{ printf "%s%s", gap, $3; gap = " " } END { print "" }'
}

# field NAME ARCHIVE: one field of info.
field() {
    wordhuff info --json "$2" | grep -oE "\"$1\":[^,}]*"
}

# sql ARCHIVE STATEMENT...
sql() {
    sqlite3 -init /dev/null -readonly -header "$1" '.load wordhuff_sqlite' "${@:2}"
}
