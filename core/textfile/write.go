package textfile

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// maxLinks bounds a chain of symbolic links, as Linux does.
const maxLinks = 40

// Write gives path what fill writes, compressed if path ends in .gz. The text goes to a new file
// beside path, which replaces it only once complete. A device or pipe is written directly.
// The writer keeps its first error, so fill need not check each write.
func Write(path string, fill func(out *bufio.Writer) error) error {
	extension := strings.ToLower(filepath.Ext(path))
	if extension == ".bz2" {
		return Errorf(path, 0, "bzip2 can be read but not written; use .gz")
	}
	produce := func(file *os.File) error { return stream(file, extension == ".gz", fill) }
	var err error
	if old, missing := os.Stat(path); missing == nil && !old.Mode().IsRegular() {
		err = writeDirectly(path, produce)
	} else {
		err = replace(followLinks(path), old, produce)
	}
	// The temporary name would mean nothing to the user.
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return &fs.PathError{Op: "write", Path: path, Err: failure.Err}
	}
	if failure, ok := errors.AsType[*os.LinkError](err); ok {
		return &fs.PathError{Op: "write", Path: path, Err: failure.Err}
	}
	return err
}

func writeDirectly(path string, produce func(*os.File) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	return produce(file)
}

// replace writes a temporary file and renames it to path. It keeps the permissions of the old
// file, if there is one, and respects them.
func replace(path string, old fs.FileInfo, produce func(*os.File) error) error {
	if old != nil {
		if err := writeDirectly(path, func(*os.File) error { return nil }); err != nil {
			return err
		}
	}
	directory, _ := filepath.Split(path)
	temporary := directory + ".cantle-" + rand.Text() + ".tmp"
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(temporary)
	defer file.Close()
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := produce(file); err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(temporary, path)
}

// followLinks returns the file that path stands for, which need not exist yet.
func followLinks(path string) string {
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if directory, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = directory + target
		}
		path = target
	}
	return path
}

func stream(file io.Writer, compress bool, fill func(*bufio.Writer) error) error {
	if compress {
		// Higher levels would take longer than formatting the text does.
		packer, _ := gzip.NewWriterLevel(file, gzip.BestSpeed)
		if err := stream(packer, false, fill); err != nil {
			return err
		}
		return packer.Close()
	}
	out := bufio.NewWriterSize(file, bufferSize)
	if err := fill(out); err != nil {
		return err
	}
	return out.Flush()
}
