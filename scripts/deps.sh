#!/bin/sh
# Usage: deps.sh test|data|bench|lint|fuzz|arm64|32|qemu|musl|macos...
# Installs what that work needs, where it is missing.
set -e
cc=${CC:-cc}
debian= brew= fedora=

hasHeader() {
    echo "#include <$1>" | $cc $(pkg-config --cflags "$2" 2>/dev/null) -E -x c - >/dev/null 2>&1
}
hasProgram() { command -v "$1" >/dev/null; }

# need DEBIAN HOMEBREW FEDORA: the package's name in each, or - where there is none.
need() {
    [ "$1" = - ] || debian="$debian $1"
    [ "$2" = - ] || brew="$brew $2"
    [ "$3" = - ] || fedora="$fedora $3"
}

needWords() { [ -f /usr/share/dict/american-english-insane ] || need wamerican-insane - -; }

for work in "$@"; do
    case $work in
    test)
        hasProgram pkg-config || need pkg-config pkg-config pkgconf-pkg-config
        hasHeader check.h check || need check check check-devel
        ;;
    data) # Real input for some tests, which are skipped without it.
        needWords
        [ -f /usr/share/ieee-data/oui.csv ] || need ieee-data - -
        ;;
    bench)
        hasHeader lmdb.h lmdb || need liblmdb-dev lmdb lmdb-devel
        hasHeader sqlite3.h sqlite3 || need libsqlite3-dev sqlite sqlite-devel
        hasProgram sqlite3 || need sqlite3 sqlite sqlite
        needWords
        ;;
    lint)
        hasProgram gcc || need gcc gcc gcc
        hasProgram c++ || need g++ - gcc-c++
        hasProgram clang || need clang llvm clang
        hasProgram clang-format || need clang-format clang-format clang-tools-extra
        hasProgram clang-tidy || need clang-tidy llvm clang-tools-extra
        ;;
    fuzz)
        hasProgram clang || need clang llvm clang
        ls "$(clang -print-runtime-dir 2>/dev/null)"/*fuzzer* >/dev/null 2>&1 || need libclang-rt-dev - compiler-rt
        ;;
    arm64)
        hasProgram aarch64-linux-gnu-gcc || need 'gcc-aarch64-linux-gnu libc6-dev-arm64-cross' - -
        hasProgram qemu-aarch64 || need qemu-user - -
        ;;
    32) hasProgram i686-linux-gnu-gcc || need 'gcc-i686-linux-gnu libc6-dev-i386-cross' - - ;;
    qemu) hasProgram qemu-i386 || need qemu-user - - ;;
    musl) hasProgram musl-gcc || need musl-tools - - ;;
    macos) hasProgram npm || need npm - npm ;; # which fetches the cross-compiler
    *)
        echo "deps.sh: no such work: $work" >&2
        exit 2
        ;;
    esac
done

asRoot() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

if hasProgram apt-get; then
    [ -z "$debian" ] && exit 0
    echo "Installing$debian"
    asRoot apt-get update -qq
    asRoot env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $debian >/dev/null
elif hasProgram brew; then
    [ -z "$brew" ] || brew install $brew
elif hasProgram dnf; then
    [ -z "$fedora" ] || asRoot dnf install -y $fedora
elif [ -n "$fedora" ]; then
    echo "Please install these, here under their Debian names:$debian" >&2
    exit 1
fi
