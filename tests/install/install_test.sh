# Installed from a tarball, away from the checkout, the command and a client run.
[ -z "$RUNNER" ] || { echo "skipped: it builds and runs programs for this machine"; exit 0; }
[ -z "$SANITIZE" ] || { echo "skipped: it makes a build of its own, without sanitizers"; exit 0; }
. "$ROOT/tests/install/installing.sh"

none() {
    [ -z "$2" ] || { printf '%s:\n%s\n' "$1" "$2"; exit 1; }
}

# The shared library needs only libc and exports only what a header declares, and whatever else the
# static one defines starts with minidb_ and a module's prefix.
checkSymbols() {
    cat "$1"/include/minidb/*.h | tr -c 'A-Za-z0-9_' '\n' | sort -u >declared
    nm -D --defined-only "$1/lib/libminidb.so" | awk '{ print $3 }' >exported
    grep -qx insertKey exported
    none 'exported but not declared' "$(grep -vxFf declared exported)"
    none 'without a prefix' "$(nm -g --defined-only "$1/lib/libminidb.a" | awk 'NF == 3 { print $3 }' |
        grep -vxFf exported | grep -vE '^minidb_(db|sm|so|bm|tx|ex|bt|rm|dm|qy)_')"
    none 'needed at run time' "$(readelf -d "$1/lib/libminidb.so" "$1/bin/minidb" | grep NEEDED |
        grep -vE '\[(libc|libpthread|ld-linux)[.-]')"
}

quietly make -C "$ROOT" dist BUILD="$here/build" DIST_DIR="$here"
tar -xzf minidb-*.tar.gz
rm minidb-*.tar.gz
mv minidb-* unpacked
quietly make -C unpacked install CFLAGS=-O0 PREFIX="$here/with space"
quietly make -C unpacked install PREFIX=/usr DESTDIR="$here/staged"
grep -qx prefix=/usr staged/usr/lib/pkgconfig/minidb.pc
[ "$(uname -s)" != Linux ] || checkSymbols staged/usr
quietly make -C unpacked uninstall PREFIX=/usr DESTDIR="$here/staged"
none 'left by uninstall' "$(find staged ! -type d)"
quietly make -C unpacked dist
rm -rf unpacked
tryInstalled "$here/with space"
