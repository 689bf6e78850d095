package textfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	// MaxLine is the longest line in bytes. Five fields of the longest names that other solvers
	// write take about a thousandth of it. A Flowing parser takes longer ones.
	MaxLine = 1 << 20
	// chunkSize is about a millisecond of parsing, and stays in the level-2 cache.
	chunkSize = 256 << 10
	// smallFile is read first, since a whole chunk takes longer to clear than such a file to parse.
	smallFile = 4 << 10
)

var errLongLine = fmt.Errorf("the line is longer than the limit of %d bytes", MaxLine)

// chunk is a run of whole lines, in UTF-8 and with LF endings, or a piece of a long line.
type chunk struct {
	text []byte
	long bool // its first line is longer than MaxLine
	open bool // its last line goes on in the next chunk
}

// chunker cuts text into chunks.
type chunker struct {
	source  io.Reader
	partial []byte // the start of a line that the last chunk did not finish
	afterCR bool   // the last chunk ended in CR, so that an LF next is the same line ending
	done    bool
}

// next returns the following chunk, reusing buffer.
func (c *chunker) next(buffer []byte) (chunk, error) {
	text := append(buffer[:0], c.partial...)
	for {
		old := len(text)
		var err error
		if text, err = c.readMore(text); err != nil {
			return chunk{}, err
		}
		first := bytes.IndexAny(text, "\r\n")
		next, end := chunk{long: first > MaxLine || first < 0 && len(text) > MaxLine}, len(text)
		switch {
		case c.done:
		case next.long && first < 0:
			end, next.open = bytes.LastIndexAny(text, " \t")+1, true
			if end == 0 {
				return chunk{}, errLongLine
			}
		default:
			if end = old + bytes.LastIndexAny(text[old:], "\r\n") + 1; end == old {
				continue
			}
		}
		c.partial = append(c.partial[:0], text[end:]...)
		next.text = toUTF8(c.unifyEndings(text[:end]))
		return next, nil
	}
}

func (c *chunker) readMore(text []byte) ([]byte, error) {
	for full := len(text) + chunkSize; len(text) < full && !c.done; {
		if len(text) == 0 {
			text = slices.Grow(text, smallFile)
		} else if len(text) == cap(text) {
			text = slices.Grow(text, full-len(text))
		}
		room := text[len(text):min(full, cap(text))]
		n, err := c.source.Read(room)
		if err != nil && err != io.EOF {
			return nil, err
		}
		c.done = err == io.EOF
		text = text[:len(text)+n]
	}
	return text, nil
}

// unifyEndings turns CRLF and CR into LF, in place.
func (c *chunker) unifyEndings(text []byte) []byte {
	if !c.afterCR && bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	kept := text[:0]
	for _, b := range text {
		if b == '\r' {
			kept = append(kept, '\n')
		} else if b != '\n' || !c.afterCR {
			kept = append(kept, b)
		}
		c.afterCR = b == '\r'
	}
	return kept
}

// toUTF8 reads each line that is not UTF-8 as Latin-1 (in its Windows superset), and makes
// no-break and other wide spaces plain ones.
func toUTF8(text []byte) []byte {
	if isASCII(text) {
		return text
	}
	converted := make([]byte, 0, len(text)+len(text)/8)
	for line := range bytes.Lines(text) {
		valid := utf8.Valid(line)
		for len(line) > 0 {
			r, size := charmap.Windows1252.DecodeByte(line[0]), 1
			if valid {
				r, size = utf8.DecodeRune(line)
			} else if r == utf8.RuneError {
				r = rune(line[0])
			}
			if r >= utf8.RuneSelf && unicode.Is(unicode.Zs, r) {
				r = ' '
			}
			converted, line = utf8.AppendRune(converted, r), line[size:]
		}
	}
	return converted
}

func isASCII(text []byte) bool {
	var seen uint64
	for ; len(text) >= 8; text = text[8:] {
		seen |= binary.LittleEndian.Uint64(text)
	}
	for _, b := range text {
		seen |= uint64(b)
	}
	return seen&0x8080808080808080 == 0
}
