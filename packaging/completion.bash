# shellcheck shell=bash
# Bash completion for jumble, jumbled and jumble-sums. It reads their commands and options from
# --help as it goes, and asks jumble for the names of datasets.

# _jumble_offer WORDS: those of the lines that go on from $current. They are quoted, and never
# expanded as by `compgen -W`, since a dataset's name is anyone's text.
_jumble_offer() {
    local word
    while IFS= read -r word; do
        if [[ $word && $word == "$current"* ]]; then
            printf -v word %q "$word"
            COMPREPLY+=("$word")
        fi
    done <<<"$1"
}

# _jumble_read_help [COMMAND]: sets $usage and $commands, and each option's placeholder and meaning.
_jumble_read_help() {
    local line section='' option='^  (--[a-z-]+)( ([A-Z][^ ]*) )?,? *(.*)'
    while IFS= read -r line; do
        if [[ $line == Usage:* ]]; then
            usage=$line
        elif [[ $line != ' '* ]]; then
            section=$line
        elif [[ $section == Commands: ]]; then
            line=${line#  }
            commands+=${line%% *}$'\n'
        elif [[ $line =~ $option ]]; then
            placeholders[${BASH_REMATCH[1]}]=${BASH_REMATCH[3]}
            meanings[${BASH_REMATCH[1]}]=${BASH_REMATCH[4]}
        fi
    done < <("$program" "$@" --help 2>/dev/null)
}

# _jumble_value OPTION
_jumble_value() {
    local word
    case $1:${placeholders[$1]} in
    --method:* | --alphabet:*)
        for word in auto prune residue bsg bsg-deterministic scan naive \
            dna gc protein binary bytes letters; do
            if [[ " ${meanings[$1]} " == *" $word"[\ ,]* ]]; then
                _jumble_offer "$word"
            fi
        done
        ;;
    *:[LNPWX] | *:SIZE | *:SECONDS | *:ADDRESS | *:NAME | *:LIST | *:COLUMN | *:CHARS | *:CLASS) ;;
    *) compopt -o default ;;
    esac
}

# Offers the datasets, if the next operand is one.
_jumble_operand() {
    local dataset="^Usage: jumble [a-z]+ [[(]?NAME" rows
    if [[ $usage =~ $dataset && ${#operands[@]} -eq 1 && ! $has_file ]]; then
        rows=$("$program" list "${target[@]}" --json --timeout 1 2>/dev/null |
            sed -n 's/^    "name": "\(.*\)",$/\1/; T; s/\\\(.\)/\1/g; p')
        _jumble_offer "$rows"
    elif [[ $usage == *" jumble-sums "* || ${usage/--queries FILE/} == *FILE* ]]; then
        compopt -o default
    fi
}

# Sorts the words before the cursor into $operands, $target, $has_file and $waiting, which is the
# option whose value comes next.
_jumble_read_words() {
    local word
    for word in "$@"; do
        if [[ ! $waiting && $word == --?*=* ]]; then
            waiting=${word%%=*}
            word=${word#*=}
        fi
        if [[ $waiting ]]; then
            case $waiting in
            --file) has_file=yes ;;
            --db | --server | --token-file | --tls-*) target+=("$waiting" "${word/#\~\//$HOME/}") ;;
            esac
            waiting=
        elif [[ $word == -?* ]]; then
            waiting=${placeholders[$word]:+$word}
        elif [[ $word != help || ${#operands[@]} -gt 0 ]]; then
            operands+=("$word")
            if [[ $commands && ${#operands[@]} -eq 1 ]]; then
                unset 'placeholders[--version]'
                usage=
                _jumble_read_help "$word"
            fi
        fi
    done
}

_jumble() {
    local program=${1/#\~\//$HOME/} usage='' commands='' current='' waiting='' has_file=''
    local -a words operands=() target=()
    local -A placeholders=([--version]='') meanings=()
    COMPREPLY=()
    # COMP_WORDS would split addresses at each colon, and queries at each equals sign. The mark
    # keeps an empty last word.
    # shellcheck disable=SC2162 # backslashes quote here as they do for the shell
    read -a words <<<"${COMP_LINE:0:COMP_POINT}."
    current=${words[-1]%.}
    _jumble_read_help
    _jumble_read_words "${words[@]:1:${#words[@]}-2}"

    if [[ ! $waiting && $current == --?*=* && ${placeholders[${current%%=*}]-} ]]; then
        waiting=${current%%=*}
        current=${current#*=}
    fi
    if [[ $waiting ]]; then
        _jumble_value "$waiting"
    elif [[ $current == -* || ! $commands ]]; then
        _jumble_offer "$(printf '%s\n' "${!placeholders[@]}")"
    elif [[ ${#operands[@]} -eq 0 ]]; then
        _jumble_offer "$commands"
    else
        _jumble_operand
        # Readline replaces only what follows the last colon or equals sign.
        if [[ $current == *[:=]* ]]; then
            COMPREPLY=("${COMPREPLY[@]#"${current%"${current##*[:=]}"}"}")
        fi
    fi
}

complete -F _jumble jumble jumbled jumble-sums
