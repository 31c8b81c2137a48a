# shellcheck shell=bash
# Completion for twicctl. The commands and options come from its own --help.

# The first column of one section of a help text.
_twicctl_terms() {
    awk -F '  +' -v title="$1" '/^[^ ]/ { inside = $0 == title } inside && /^  [^ ]/ { print $2 }' <<<"$2"
}

_twicctl_offer() {
    local placeholder=${1//[].[]/} current=$2
    case $placeholder in
    FILE | PATH | DIR)
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -- "$current")
        ;;
    [A-Z]*) ;;
    *) mapfile -t COMPREPLY < <(compgen -W "${placeholder//|/ }" -- "$current") ;;
    esac
}

# What may follow the words typed so far: each command's next word, or its next placeholder.
_twicctl_next() {
    local help=$1 pattern index
    shift
    while read -ra pattern; do
        for ((index = 0; index < $# && index < ${#pattern[@]}; index++)); do
            [[ ${pattern[index]} == *[^a-z]* || ${pattern[index]} == "${*:index+1:1}" ]] || continue 2
        done
        if (($# < ${#pattern[@]})); then
            echo "${pattern[$#]}"
        elif [[ ${pattern[-1]} == *...* ]]; then
            echo "${pattern[-1]}"
        fi
    done < <(_twicctl_terms Commands: "$help") | sort -u | paste -sd '|'
}

_twicctl() {
    local program=$1 current=$2 previous=$3 help options index word typed=()
    local LC_ALL=C
    COMPREPLY=()
    help=$("$program" --help 2>/dev/null) || return
    options=$(_twicctl_terms Options: "$help"
        _twicctl_terms Options: "$("$program" --help "${COMP_WORDS[@]:1:COMP_CWORD-1}" 2>/dev/null)")

    for ((index = 1; index < COMP_CWORD; index++)); do
        word=${COMP_WORDS[index]}
        if [[ $word != -* ]]; then
            typed+=("$word")
        elif [[ $options == *"$word "* ]]; then
            ((index++))
        fi
    done
    if [[ $previous == --* && $options == *"$previous "* ]]; then
        _twicctl_offer "$(awk -v name="$previous" '$1 == name { print $2; exit }' <<<"$options")" "$current"
    elif [[ $current == -* ]]; then
        _twicctl_offer "$(cut -d ' ' -f 1 <<<"$options" | sort -u | paste -sd '|')" "$current"
    else
        _twicctl_offer "$(_twicctl_next "$help" "${typed[@]}")" "$current"
    fi
}

complete -F _twicctl twicctl
