# Draws the ratios that `make bench` leaves in ratios.tsv (workload, phase, ratio, target) as SVG.
BEGIN { FS = "\t"; LEFT = 350; UNIT = 60; MOST = 7; ROW = 20; TOP = 56 }
{ title[NR] = $1; phase[NR] = $2; ratio[NR] = $3; target[NR] = $4; groups += $1 != title[NR - 1] }

function xOf(value) { return LEFT + UNIT * (value > MOST ? MOST : value) }
function text(x, y, anchor, words) {
    printf "<text x=\"%d\" y=\"%d\" text-anchor=\"%s\">%s</text>\n", x, y, anchor, words
}
function line(x, top, bottom, colour, width) {
    printf "<path d=\"M%d %dV%d\" stroke=\"%s\" stroke-width=\"%d\"/>\n", x, top, bottom, colour, width
}

END {
    width = xOf(MOST) + 60
    height = TOP + NR * ROW + groups * 8 + 12
    printf "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\"", width, height
    print " font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">"
    print "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>"
    text(10, 22, "start", "<tspan font-weight=\"bold\">How many times as fast as the fastest peer.</tspan>" \
         " A black tick is the target; an orange bar falls short of it.")
    for (value = 0; value <= MOST; value++) {
        line(xOf(value), TOP - 4, height - 8, value == 1 ? "#888" : "#e2e2e2", 1)
        text(xOf(value), TOP - 10, "middle", value "×")
    }
    y = TOP - 8
    for (i = 1; i <= NR; i++) {
        if (title[i] != title[i - 1]) {
            y += 8
            text(10, y + 14, "start", title[i])
        }
        text(LEFT - 8, y + 14, "end", phase[i])
        printf "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"14\" fill=\"%s\"/>\n",
               LEFT, y + 3, xOf(ratio[i]) - LEFT, ratio[i] < target[i] ? "#e8963c" : "#5b9bd5"
        line(xOf(target[i]), y + 1, y + ROW - 1, "#000", 2)
        text(xOf(ratio[i] > target[i] ? ratio[i] : target[i]) + 6, y + 14, "start", sprintf("%.1f", ratio[i]))
        y += ROW
    }
    print "</svg>"
}
