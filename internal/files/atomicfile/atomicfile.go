// Package atomicfile writes files that are either whole or not there.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write calls write with a buffered writer and then puts what it wrote at path.
// On any error, a file that was there stays as it was. A replaced file keeps its
// permissions, a symbolic link is followed, and a device or pipe is written directly.
func Write(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && isStream(info) {
		return describe(path, writeStream(path, write))
	}
	temporary, target, err := createBeside(path)
	if err != nil {
		return describe(path, err)
	}
	defer os.Remove(temporary.Name())
	defer temporary.Close()
	if err := buffered(temporary, write); err != nil {
		return describe(path, err)
	}
	if err := errors.Join(temporary.Sync(), temporary.Close()); err != nil {
		return describe(path, err)
	}
	return describe(path, os.Rename(temporary.Name(), target))
}

// Check reports whether Write could start, so that a command can fail before its
// long work rather than after.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && isStream(info) {
		return nil
	}
	temporary, _, err := createBeside(path)
	if err != nil {
		return describe(path, err)
	}
	return errors.Join(temporary.Close(), os.Remove(temporary.Name()))
}

func isStream(info fs.FileInfo) bool {
	return !info.Mode().IsRegular() && !info.IsDir()
}

// createBeside makes an empty file in the target's folder, because a rename is
// atomic only within one file system.
func createBeside(path string) (temporary *os.File, target string, err error) {
	target = path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	old, statErr := os.Stat(target)
	if statErr == nil && old.IsDir() {
		return nil, "", errors.New("it is a folder")
	}
	name := filepath.Join(filepath.Dir(target), ".linkwave-"+rand.Text()+".tmp")
	temporary, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil && statErr == nil {
		_ = temporary.Chmod(old.Mode().Perm()) // Some file systems have no permissions.
	}
	return temporary, target, err
}

func writeStream(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(buffered(file, write), file.Close())
}

func buffered(file *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 1<<16)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// describe names the user's path in place of the temporary one.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
