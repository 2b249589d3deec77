/* Text inside SVG, HTML and the labels of Graphviz, and what every SVG is made of. */
#ifndef MINIDB_SHELL_MARKUP_H
#define MINIDB_SHELL_MARKUP_H

/*
 * Both print text that has been through appendVisible, so that none of it is taken for markup.
 * The first serves an element's content and a quoted attribute.
 */
void printEscaped(const char *text);
void printEscapedForDot(const char *text);

#define INK "#1f2937"

/* Text is set in a fixed-width font, so that its width is known without the font. */
enum { KEY_FONT = 16, SMALL_FONT = 12 };

typedef enum {
    SVG_DOCUMENT, /* a file of its own */
    SVG_INLINE    /* an element for an HTML page */
} SvgForm;

/* The SVG's viewBox, whose top is at y = 0. */
typedef struct {
    int left;
    int width;
    int height;
} View;

/* Opens an <svg>, which the caller closes. By default its text is centred and of KEY_FONT. */
void startSvg(View view, SvgForm form, const char *description);
void printRectangle(int x, int y, int width, int height, const char *fill);

#endif
