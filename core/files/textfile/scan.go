// Package textfile reads text files however they were saved, and writes files whole or not at all.
//
// Input may be plain, gzip or bzip2; UTF-8, UTF-16 or Latin-1; with LF, CRLF or CR endings.
// All of that is told by content, in one pass, so a pipe serves as well as a file.
package textfile

import (
	"bytes"
	"errors"
	"io/fs"
	"os"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Parser consumes the lines of a file. Its methods run one at a time, but on any worker.
type Parser interface {
	// Line receives a line without its ending. The text is valid during the call only.
	Line(text []byte, number int) error
	// Footprint predicts the bytes that the parser may soon take from the Go heap.
	Footprint() int64
}

// Flowing is a Parser for a format in which a line break may be no more than a blank.
type Flowing interface {
	// Flows reports whether a line past MaxLine may come in pieces, cut at blanks, that share its number.
	Flows() bool
}

// Flows reports whether parser is Flowing, and flows.
func Flows(parser Parser) bool {
	flowing, ok := parser.(Flowing)
	return ok && flowing.Flows()
}

// Scan feeds the lines of a file to parser and returns their number. The parser's errors come
// back as *FormatError, at the current line unless they are one already. One worker
// decompresses ahead while another parses.
func Scan(w *task.Worker, arena *memory.Arena, path string, parser Parser) (lines int, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	source, compressed, err := decode(file)
	if err != nil {
		return 0, locate(err, path, 0)
	}
	chunks := chunker{source: source}
	var current, ahead chunk
	forecast := memory.Forecast{Arena: arena}
	for last := false; !last; current, ahead = ahead, current {
		last = chunks.done
		var parseErr, readErr error
		step := func(_ *task.Worker, i int) {
			if i == 0 {
				lines, parseErr = feed(parser, current, lines)
			} else if !last {
				ahead, readErr = chunks.next(ahead.text)
			}
		}
		if compressed {
			w.For(2, step)
		} else { // a second worker would only wait
			step(w, 0)
			ahead = current // whose buffer is free again
			step(w, 1)
		}
		if parseErr != nil {
			return lines, locate(parseErr, path, lines)
		}
		if readErr != nil {
			return lines, locate(readErr, path, lines+1)
		}
		if err := w.Err(); err != nil {
			return lines, err
		}
		if err := forecast.Need(parser.Footprint()); err != nil {
			return lines, err
		}
	}
	return lines, nil
}

// feed parses a chunk that follows so many whole lines. It returns their new number, or that of the line at fault.
func feed(parser Parser, c chunk, number int) (int, error) {
	if c.long && !Flows(parser) {
		return number + 1, errLongLine
	}
	for text := c.text; len(text) > 0; {
		line := text
		if end := bytes.IndexByte(text, '\n'); end >= 0 {
			line, text = text[:end], text[end+1:]
		} else {
			text = nil
		}
		number++
		if err := parser.Line(line, number); err != nil {
			return number, err
		}
	}
	if c.open {
		number--
	}
	return number, nil
}

func locate(err error, path string, line int) error {
	if located, ok := errors.AsType[*FormatError](err); ok {
		return located
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure
	}
	return &FormatError{Path: path, Line: line, Cause: err.Error()}
}
