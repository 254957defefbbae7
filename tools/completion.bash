# Bash completion for hamwave. Commands and options are read from the program's own help.
# shellcheck shell=bash

_hamwave_offer() {
    mapfile -t COMPREPLY < <(compgen "$@")
}

_hamwave_paths() {
    compopt -o filenames 2>/dev/null
    _hamwave_offer "$@"
}

# Completes `current` as a value that the help shows as `placeholder`.
_hamwave_value() {
    local placeholder=$1 current=$2
    case $placeholder in
    DIR) _hamwave_paths -d -- "$current" ;;
    FILE.c | FILE.so) _hamwave_paths -o plusdirs -f -X "!*${placeholder#FILE}" -- "$current" ;;
    CASE | FILE | PATH) _hamwave_paths -f -- "$current" ;;
    KIND) _hamwave_offer -W 'nonlinearity integrator projection estimator' -- "$current" ;;
    *\|*) _hamwave_offer -W "${placeholder//|/ }" -- "$current" ;;
    esac
}

# Prints how the help shows the value of an option: nothing if it takes none.
_hamwave_placeholder() {
    [[ $2 =~ ^--?[a-z-]+$ ]] &&
        sed -nE "s/^  (-., )?$2(, --[a-z-]+)? ([^ ]+).*/\3/p" <<<"$1"
}

_hamwave() {
    local program=${1/#\~/$HOME} current=$2 help word wanted='' position=0 i
    local -a command=() usage=()
    COMPREPLY=()
    help=$("$program" --help 2>/dev/null) || return

    for ((i = 1; i < COMP_CWORD; i++)); do
        word=${COMP_WORDS[i]}
        if [[ $word = [=:] ]]; then
            # Bash splits a word at these, and what follows still belongs to it.
            wanted=${wanted:-rest}
        elif [ -n "$wanted" ]; then
            wanted=
        elif [[ $word = -* ]]; then
            wanted=$(_hamwave_placeholder "$help" "$word")
        elif [[ $help = *Commands:* ]]; then
            command+=("$word")
            help=$("$program" "${command[@]}" --help 2>/dev/null) || return
        else
            position=$((position + 1))
        fi
    done

    if [ -n "$wanted" ]; then
        _hamwave_value "$wanted" "${current#=}"
    elif [[ $current = -* ]]; then
        word=$(sed -nE 's/^  (-., )?(--[a-z-]+).*/\2/p' <<<"$help")
        _hamwave_offer -W "${word:---help --version}" -- "$current"
    elif [[ $help = *Commands:* ]]; then
        word=$(awk -v n=$((${#command[@]} + 1)) '/^  [a-z]/ && !seen[$n]++ { print $n }' <<<"$help")
        _hamwave_offer -W "$word" -- "$current"
    else
        # The first line is "Usage: hamwave COMMAND ARGUMENT... [OPTION...]".
        read -ra usage <<<"${help//[][]/}"
        word=${usage[2 + ${#command[@]} + position]:-}
        _hamwave_value "${word%...}" "$current"
    fi
}

complete -F _hamwave hamwave
