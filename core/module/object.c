#include "module/object.h"

#include <dlfcn.h>
#include <fenv.h>
#include <link.h>
#include <ltdl.h>
#include <string.h>

typedef ElfW(Ehdr) Header;
typedef ElfW(Phdr) Segment;

static const Header *own_header(void)
{
    static const char anchor = 0;
    Dl_info info;
    return dladdr(&anchor, &info) ? info.dli_fbase : NULL;
}

static gboolean starts_with(GBytes *bytes, const char *magic)
{
    return g_bytes_get_size(bytes) >= strlen(magic) &&
           memcmp(g_bytes_get_data(bytes, NULL), magic, strlen(magic)) == 0;
}

static const char *foreign_cause(GBytes *bytes)
{
    gsize size = 0;
    const char *data = g_bytes_get_data(bytes, &size);
    if (size == 0)
        return "it is empty, not a shared object";
    if (starts_with(bytes, "\xcf\xfa\xed\xfe") || starts_with(bytes, "\xca\xfe\xba\xbe"))
        return "it was built for macOS, and is not a shared object of this system";
    if (starts_with(bytes, "MZ"))
        return "it was built for Windows, and is not a shared object of this system";
    if (!memchr(data, 0, MIN(size, 4096)))
        return "it is text, not a shared object";
    return "it is not a shared object";
}

/* The least size that the file's own tables imply. */
static guint64 promised_size(const Header *header, const char *data, gsize size)
{
    guint64 end = header->e_phoff + (guint64)header->e_phnum * sizeof(Segment);
    const gboolean has_segments = header->e_phoff <= size && end <= size;
    for (size_t i = 0; has_segments && i < header->e_phnum; i++) {
        Segment segment;
        memcpy(&segment, data + header->e_phoff + i * sizeof segment, sizeof segment);
        end = MAX(end, segment.p_offset + segment.p_filesz);
    }
    return MAX(end, header->e_shoff + (guint64)header->e_shnum * header->e_shentsize);
}

char *hw_object_inspect(GBytes *bytes)
{
    gsize size = 0;
    const char *data = g_bytes_get_data(bytes, &size);
    Header header;
    if (!starts_with(bytes, ELFMAG))
        return g_strconcat(foreign_cause(bytes), "; make one with 'hamwave plugin build'", NULL);
    if (size < sizeof header)
        return g_strdup_printf("it is truncated after %zu bytes; copy or build it again", size);
    memcpy(&header, data, sizeof header);

    const Header *own = own_header();
    if (own && (memcmp(header.e_ident, own->e_ident, EI_VERSION) != 0 ||
                header.e_machine != own->e_machine))
        return g_strdup("it was built for another kind of processor; build it again here");
    if (header.e_type != ET_DYN)
        return g_strdup_printf(
            "it is %s, not a shared object; make one with 'hamwave plugin build'",
            header.e_type == ET_REL ? "an object file" : "a program");
    const guint64 promised = promised_size(&header, data, size);
    if (promised > size)
        return g_strdup_printf("it is truncated: it has %zu of its %" G_GUINT64_FORMAT
                               " bytes; copy or build it again",
                               size, promised);
    return NULL;
}

static char *loader_cause(const char *path, const char *message)
{
    g_autofree char *prefix = g_strconcat(path, ": ", NULL);
    if (g_str_has_prefix(message, prefix))
        message += strlen(prefix);
    if (g_str_has_prefix(message, "undefined symbol"))
        return g_strdup_printf("it has an %s. Check the spelling, or link the library that has it",
                               message);
    return g_strdup(message);
}

static lt_dlhandle open_with_ltdl(const char *path)
{
    lt_dladvise advice = NULL;
    lt_dlhandle handle = NULL;
    if (lt_dlinit() != 0)
        return NULL;
    if (lt_dladvise_init(&advice) == 0 && lt_dladvise_local(&advice) == 0)
        handle = lt_dlopenadvise(path, advice);
    lt_dladvise_destroy(&advice);
    if (!handle)
        lt_dlexit();
    return handle;
}

HwObject *hw_object_load(const char *path, char **fault)
{
    /* libltdl binds lazily and calls every failure "file not found", so dlopen goes first. An
     * object built with -ffast-math changes the rounding of the whole program as it loads. */
    fenv_t arithmetic;
    fegetenv(&arithmetic);
    void *bound = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    fesetenv(&arithmetic);
    if (!bound) {
        *fault = loader_cause(path, dlerror());
        return NULL;
    }
    lt_dlhandle handle = open_with_ltdl(path);
    if (!handle)
        *fault = g_strdup("libltdl cannot open it");
    dlclose(bound);
    return (HwObject *)handle;
}

const void *hw_object_symbol(HwObject *object, const char *name)
{
    return lt_dlsym((lt_dlhandle)object, name);
}

void hw_object_unload(HwObject *object)
{
    if (!object)
        return;
    lt_dlclose((lt_dlhandle)object);
    lt_dlexit();
}
