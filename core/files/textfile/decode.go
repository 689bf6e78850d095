package textfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
)

const (
	// maxExpanded is the most text that a compressed file may hold: over a billion entries.
	maxExpanded = 64 << 30
	// Past freeExpanded bytes, a file may expand maxExpansion times at most. Real problems
	// expand 5 to 100 times, and the ratio exposes a runaway stream within seconds.
	freeExpanded = 256 << 20
	maxExpansion = 500
	// sniffLength is how much of the text decides its encoding.
	sniffLength = 64
	bufferSize  = 64 << 10
)

// foreignFormats are the containers that people try and that are not read, by magic number.
var foreignFormats = []struct{ magic, name string }{
	{"PK\x03\x04", "a zip archive"}, {"\xfd7zXZ\x00", "compressed with xz"}, {"\x28\xb5\x2f\xfd", "compressed with zstd"},
	{"7z\xbc\xaf", "a 7z archive"}, {"\x1f\x9d", "compressed with compress"}, {"\x1f\x8b", "compressed twice"},
}

// decode returns the text of a file, decompressed, and as UTF-8 if it was UTF-16.
func decode(file io.Reader) (text io.Reader, compressed bool, err error) {
	plain, err := decompress(file)
	if err != nil {
		return nil, false, err
	}
	_, compressed = plain.(*expander)
	text, err = transcode(plain)
	return text, compressed, err
}

func transcode(plain io.Reader) (io.Reader, error) {
	text := bufio.NewReader(plain)
	head, err := text.Peek(sniffLength)
	if err != nil && err != io.EOF {
		return nil, err
	}
	for _, format := range foreignFormats {
		if bytes.HasPrefix(head, []byte(format.magic)) {
			return nil, fmt.Errorf("the file is %s; unpack it first (gzip and bzip2 are read directly)", format.name)
		}
	}
	if order, ok := utf16Order(head); ok {
		return unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(text), nil
	}
	if bytes.IndexByte(head, 0) >= 0 {
		return nil, errors.New("the file is not text in UTF-8, UTF-16 or Latin-1")
	}
	if mark := "\ufeff"; bytes.HasPrefix(head, []byte(mark)) {
		_, err = text.Discard(len(mark))
		return text, err
	}
	return text, nil
}

// utf16Order recognises UTF-16 by its byte-order mark, or by the zero halves of two ASCII characters.
func utf16Order(head []byte) (unicode.Endianness, bool) {
	if len(head) < 4 {
		return unicode.LittleEndian, false
	}
	a, b, c, d := head[0], head[1], head[2], head[3]
	little := a == 0xff && b == 0xfe && c|d != 0 || a != 0 && b == 0 && c != 0 && d == 0
	big := a == 0xfe && b == 0xff || a == 0 && b != 0 && c == 0 && d != 0
	if big {
		return unicode.BigEndian, true
	}
	return unicode.LittleEndian, little
}

func decompress(file io.Reader) (io.Reader, error) {
	packed := &counter{source: file}
	buffered := bufio.NewReaderSize(packed, bufferSize)
	head, err := buffered.Peek(4)
	switch {
	case err != nil && err != io.EOF:
		return nil, err
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		stream, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, damaged(err)
		}
		return &expander{stream: stream, packed: packed}, nil
	case len(head) == 4 && string(head[:3]) == "BZh" && '1' <= head[3] && head[3] <= '9':
		return &expander{stream: bzip2.NewReader(buffered), packed: packed}, nil
	}
	return buffered, nil
}

func damaged(err error) error {
	return fmt.Errorf("the compressed data is damaged or cut short: %w", err)
}

type counter struct {
	source io.Reader
	bytes  int64
}

func (c *counter) Read(buffer []byte) (int, error) {
	n, err := c.source.Read(buffer)
	c.bytes += int64(n)
	return n, err
}

// expander holds a decompressor to the limits on expansion.
type expander struct {
	stream io.Reader
	packed *counter
	bytes  int64
}

func (e *expander) Read(buffer []byte) (int, error) {
	n, err := e.stream.Read(buffer)
	e.bytes += int64(n)
	switch {
	case err != nil && err != io.EOF:
		return n, damaged(err)
	case e.bytes > min(maxExpanded, max(freeExpanded, maxExpansion*e.packed.bytes)):
		return n, fmt.Errorf("the file expands past the limit of %d times its size or %d GiB; if that is intended, decompress it first",
			maxExpansion, maxExpanded>>30)
	}
	return n, err
}
