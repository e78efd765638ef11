/* Wait until the parent process has ended, and then end this one with all that it started. */
#ifndef NSGA_PARENT_H
#define NSGA_PARENT_H

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <stdint.h>
#include <windows.h>
static void nsga_end_with_parent(void* parent) {
    HANDLE process = OpenProcess(SYNCHRONIZE, FALSE, (DWORD)(intptr_t)parent);
    if (process) WaitForSingleObject(process, INFINITE);
    TerminateProcess(GetCurrentProcess(), 1);
}
#else
#include <signal.h>
#include <stdint.h>
#include <time.h>
#include <unistd.h>
static void nsga_end_with_parent(void* parent) {
    const struct timespec pause = {0, 200000000};
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL); /* signals are for the main thread */
    while (getppid() == (pid_t)(intptr_t)parent) nanosleep(&pause, NULL);
    kill(getpgrp() == getpid() ? 0 : getpid(), SIGKILL);
}
#endif

#endif
