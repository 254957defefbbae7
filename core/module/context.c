#include "module/module.h"

#include "base/error.h"

HwContext *hw_context_new(HwRegistry *registry, const HwHost *host)
{
    HwContext *context = g_new(HwContext, 1);
    *context = (HwContext){.registry = registry,
                           .host = host,
                           .warnings = g_ptr_array_new_with_free_func(g_free),
                           .files = g_ptr_array_new(),
                           .spare_memory = G_MAXDOUBLE};
    return context;
}

void hw_context_free(HwContext *context)
{
    if (!context)
        return;
    g_ptr_array_unref(context->warnings);
    g_ptr_array_unref(context->files);
    g_free(context->failure);
    g_free(context);
}

void hw_context_warn(HwContext *context, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *warning = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!g_ptr_array_find_with_equal_func(context->warnings, warning, g_str_equal, NULL))
        g_ptr_array_add(context->warnings, g_steal_pointer(&warning));
}

HwStatus hw_context_fail(HwContext *context, HwStatus status, const char *format, ...)
{
    /* Freed last, since it may be one of the arguments. */
    G_GNUC_UNUSED g_autofree char *earlier = context->failure;
    va_list arguments;
    va_start(arguments, format);
    context->failure = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    context->failures++;
    return status;
}

gboolean hw_context_check(HwContext *context, HwStatus status, GError **error)
{
    if (status == HW_OK)
        return TRUE;
    g_autofree char *cause = g_steal_pointer(&context->failure);
    return hw_fail(error, status == HW_UNSUPPORTED ? HW_ERROR_INPUT : HW_ERROR_COMPUTE, "%s",
                   cause ? cause : "a plugin failed, and gave no cause");
}
