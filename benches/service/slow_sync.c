/* Preloaded into the server: each disk sync takes 20 ms longer, and adds a byte to the file "syncs". */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static int slowly(long call, int file) {
    int count = open("syncs", O_WRONLY | O_APPEND);
    if (write(count, ".", 1) != 1) abort();
    close(count);
    usleep(20000);
    return syscall(call, file);
}

int fsync(int file) { return slowly(SYS_fsync, file); }

int fdatasync(int file) { return slowly(SYS_fdatasync, file); }
