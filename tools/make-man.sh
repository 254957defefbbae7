#!/bin/sh
# Usage: tools/make-man.sh PROGRAM TEMPLATE
# Prints the man page. Its commands and their options come from the program's own help.
set -eu
program=$1 template=$2
version=$("$program" --version)

# The name of each command is the words in lower case that its line starts with.
commands() {
    "$program" --help | sed -n 's/^  \([a-z][a-z]*\( [a-z][a-z]*\)\{0,1\}\) .*/\1/p'
}

to_roff() {
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/^[.']/\\\\\\&&/" | awk '
        /^Usage: / { sub(/^Usage: /, ""); sub(/ \[OPTION...\]$/, ""); print ".SS " $0; next }
        /^Options:$/ { options = 1; next }
        /^$/ { gap = seen; next }
        !options { if (gap) print ".PP"; print; seen = 1; gap = 0; next }
        /\\-\\-(help|version) / { next }
        {
            match($0, /\\-\\-[a-z\\-]+( [^ ]+)?/)
            name = substr($0, 3, RSTART + RLENGTH - 3)
            text = substr($0, RSTART + RLENGTH)
            sub(/^ +/, "", text)
            print ".TP\n.B " name "\n" text
        }'
}

sed -e "s/@VERSION@/$version/" -e '/^@COMMANDS@$/,$d' "$template"
commands | while read -r command; do
    # shellcheck disable=SC2086 # a command may have two words
    "$program" $command --help | to_roff
done
sed '1,/^@COMMANDS@$/d' "$template"
