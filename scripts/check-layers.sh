#!/bin/sh
# Usage: check-layers.sh LAYER...   (lowest first)
# A layer may include only from itself and the layers before it, and expr only from common.
status=0
below=
for layer in "$@"; do
    allowed="$below $layer"
    [ "$layer" = expr ] && allowed="common expr"
    for file in "$layer"/*.[ch]; do
        for header in $(sed -n 's/^#include "\(.*\)".*/\1/p' "$file"); do
            found=no
            for folder in $allowed; do
                [ -f "$folder/$header" ] && found=yes
            done
            case $header in */*) found=no ;; esac
            if [ $found = no ]; then
                echo "$file: includes $header, which is not in a layer that $layer may use" >&2
                status=1
            fi
        done
    done
    below="$below $layer"
done
exit $status
