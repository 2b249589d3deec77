#!/bin/sh
# Usage: pkg-config.sh VERSION PREFIX LIBDIR INCLUDEDIR   Prints minidb.pc.
set -eu
prefix=$2

escaped() {
    printf '%s\n' "$1" | sed 's/ /\\ /g'
}

# In terms of ${prefix} where it can be, so that pkg-config can relocate it.
folder() {
    case $1 in
    "$prefix"/*) escaped "\${prefix}${1#"$prefix"}" ;;
    *) escaped "$1" ;;
    esac
}

# Outside the system's own folders, a client finds the shared library only if it is told where.
case $prefix in
/usr | /usr/) rpath= ;;
*) rpath=' -Wl,-rpath,${libdir}' ;;
esac

cat <<END
prefix=$(escaped "$prefix")
libdir=$(folder "$3")
includedir=$(folder "$4")

Name: minidb
Description: A layered database engine: pages, B+-trees, tables and query operators
Version: $1
Cflags: -I\${includedir} -I\${includedir}/minidb
Libs: -L\${libdir}$rpath -lminidb
Libs.private: -pthread
END
